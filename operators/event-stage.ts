import { concatWith, defer, map, mergeMap, type OperatorFunction, pipe } from 'rxjs';
import { SlantsError } from '../src/errors.js';
import { dropsEvent, type EventWarning, type Warn } from '../src/feed/events/event.js';
import type { CommonOptions } from '../src/feed/events/options.js';
import { RowMaker, type RowPlan } from '../src/feed/events/row-maker.js';
import { OptionReader } from '../src/options.js';
import { feedingStage, present } from './stage.js';

type Reader = OptionReader<Pick<CommonOptions, 'state' | 'onWarning'>>;

/** Counts the warnings of one subscription. With nobody to hear of it, a dropped event is an error. */
function warner({ operator, given: { onWarning } }: Reader): Warn {
  const counts = new Map<EventWarning['kind'], number>();
  return (kind, text, event) => {
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    const dropped = dropsEvent(kind);
    if (onWarning) return onWarning({ kind, message: dropped ? `${text}; it is dropped` : text, event, count });
    if (dropped) {
      const remedy = kind === 'late-event' ? 'Raise lateness, or give' : 'Give';
      throw new SlantsError('row', `${operator}: ${text}. ${remedy} onWarning to drop such events and hear of them.`);
    }
    if (count === 1 && (kind === 'local-time' || kind === 'merged-time'))
      console.warn(`rx-slants: ${operator}: ${text}. Give ${kind === 'local-time' ? 'timeZone' : 'onWarning'}.`);
  };
}

/** The operator that takes events through the stages of a plan. */
export function eventStage<In, Out>(reader: Reader, plan: RowPlan): OperatorFunction<In, Out> {
  reader.callback('onWarning');
  return feedingStage(new OptionReader(reader.operator, { state: reader.given.state }, ['state']), ({ lease }) => {
    const maker = new RowMaker(plan, lease, warner(reader));
    // Without a grid or a look ahead, an event gives one row at most, and `map` costs far less than `mergeMap`.
    if (!plan.grid && !plan.ahead)
      return pipe(
        map((event: In) => (maker.push(event)[0] ?? null) as Out | null),
        present<Out>(),
      );
    return pipe(
      mergeMap((event: In) => maker.push(event)),
      concatWith(defer(() => maker.end())),
    ) as OperatorFunction<In, Out>;
  });
}
