import type { OperatorFunction } from 'rxjs';
import { pipe } from 'rxjs';
import { show, SlantsError } from '../src/errors.js';
import { lengthOf } from '../src/feed/events/grid-options.js';
import { isTable, OptionReader } from '../src/options.js';
import { originOf, withOrigin } from '../src/origin.js';
import type { Incident, IncidentGroup } from '../src/records.js';
import type { ModelState } from '../src/state/model-state.js';
import { runOptions } from '../src/state/run.js';
import { DEFAULT_WINDOW, Groups, type SavedGroups } from '../src/watch/groups.js';
import { following } from './following.js';
import { runOfEvent } from './incidents.js';
import { present } from './stage.js';

export interface GroupIncidentsOptions<T extends Incident = Incident> {
  /** A field of the events, or a function, that gives an incident's scope. Only those of one scope are grouped. */
  by?: (keyof T & string) | ((incident: T) => string | number | null | undefined);
  /** How soon after a group's latest incident another must open to join it: rows, or a duration like `'2m'`. Default 5. */
  within?: number | string;
  /** Where it keeps the open groups. By default that is where `incidents` keeps its own, unless the events were copied. */
  state?: ModelState;
}

/**
 * Pages once for incidents that begin together. A group opens with its first incident, tells of its growth at 2, 8, 32
 * and so on, and closes with its last. An incident that comes later opens a group of its own.
 *
 * ```text
 * incidents  -a-b-c----A-C-B-|     groupIncidents()     A closes a
 * out        -o-g----------c-|     o opens, g has grown, c closes
 * ```
 *
 * @example
 * records$.pipe(incidents(), groupIncidents({ by: ({ key }) => key?.split('.')[1] })).subscribe(page);
 */
export function groupIncidents<T extends Incident = Incident>(
  options: GroupIncidentsOptions<T> = {},
): OperatorFunction<T, IncidentGroup> {
  const reader = new OptionReader('groupIncidents', options, ['by', 'within', 'state']);
  const by = reader.checked('by', 'the name of a field, or a function', (value) =>
    ['string', 'function'].includes(typeof value),
  );
  const within = reader.checked('within', "a number of rows, or a duration like '2m'", isWindow);
  const window =
    typeof within === 'string'
      ? { millis: lengthOf(within) }
      : within === undefined
        ? DEFAULT_WINDOW
        : { rows: within };
  const { state } = runOptions(reader as OptionReader<{ state?: ModelState }>);

  function scopeOf(event: T): string | undefined {
    if (by === undefined) return undefined;
    if (typeof by === 'string' && !(by in event)) refuse(`by names the field ${show(by)}, which is not in`, event);
    const scope: unknown = typeof by === 'string' ? event[by] : by(event);
    if (scope === null || scope === undefined) return undefined;
    return typeof scope === 'object' ? refuse('by must give text or a number, got', scope) : String(scope);
  }

  return pipe(
    following('groupIncidents', { state }, (follower) => {
      let groups: Groups | undefined;
      return (event: T) => {
        if (!isIncident(event)) refuse('it takes the events of incidents(), got', event);
        if (!groups) {
          const run = follower.runFor(runOfEvent(event));
          groups = run.attachments.of('groupIncidents', follower.in(run), (saved?: SavedGroups) => new Groups(saved));
        }
        const news = event.status === 'open' ? groups.open(event, scopeOf(event), window) : groups.close(event);
        return news && withOrigin(news, originOf(event));
      };
    }),
    present(),
  );
}

function isWindow(value: unknown): boolean {
  return typeof value === 'string' ? lengthOf(value) >= 0 : Number.isInteger(value) && (value as number) >= 0;
}

function isIncident(event: Incident): boolean {
  if (!isTable(event) || !isTable(event.first)) return false;
  return (event.status === 'open' || event.status === 'closed') && typeof event.reason === 'string';
}

function refuse(cause: string, value: unknown): never {
  throw new SlantsError('row', `groupIncidents: ${cause} ${show(value)}`);
}
