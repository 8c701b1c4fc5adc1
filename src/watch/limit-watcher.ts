// The warning that a series will pass a limit. It opens when that is more likely than not, and closes only when it has
// long been unlikely, so that a chance which hovers near a half gives one incident.
import type { Crossing, Forecast, Incident } from '../records.js';
import { type Episode, eventOf, placeOf, type Subject } from './event.js';
import { crossingSentence, safeSentence } from './wording.js';

/** One odd row can throw a forecast, so a crossing must be foreseen on this many rows on end, if there is the time. */
const AGREEING_ROWS = 3;
/** To wait for them may take this share of the warning. */
const WAIT_SHARE = 0.25;
/** Under this chance, the danger has passed. */
const UNLIKELY = 0.2;

export interface SavedLimitWatcher {
  /** The rows on end that speak for opening, or while it is open for closing. */
  streak: number;
  open: Episode | null;
}

export class LimitWatcher {
  constructor(readonly now: SavedLimitWatcher = { streak: 0, open: null }) {}

  /** `calmRows` is how long the danger must have been over. */
  push(record: Forecast, subject: Subject, calmRows: number): Incident | null {
    const { now } = this;
    const { crossing, actual } = record;
    if (!now.open) {
      const step = crossing?.step ?? null;
      now.streak = step === null ? 0 : now.streak + 1;
      if (!crossing || step === null || now.streak < Math.min(AGREEING_ROWS, WAIT_SHARE * step)) return null;
      return this.open(record, crossing, subject);
    }
    if (crossing && (crossing.chance >= UNLIKELY || passed(crossing, actual) !== undefined)) {
      now.streak = 0;
      now.open.last = placeOf(record);
      now.open.severity = Math.max(now.open.severity, severityOf(crossing));
      return null;
    }
    if (actual === null || ++now.streak < calmRows) return null;
    const occasion = { ...placeOf(record), expected: record.predicted, actual };
    const event = eventOf(
      subject,
      now.open,
      { ...occasion, message: safeSentence(subject.name, crossing) },
      'recovered',
    );
    [now.open, now.streak] = [null, 0];
    return event;
  }

  private open(record: Forecast, crossing: Crossing, subject: Subject): Incident {
    const { now } = this;
    const { actual } = record;
    const [first, last] = [placeOf(record), placeOf(record)];
    [now.open, now.streak] = [{ reason: 'will-cross', severity: severityOf(crossing), first, last }, 0];
    const beyond = passed(crossing, actual);
    const limit = beyond ?? nearer(crossing, record.next?.[(crossing.step ?? 1) - 1]?.value ?? actual ?? 0);
    const message = crossingSentence(subject.name, crossing, { limit, actual, passed: beyond !== undefined });
    return eventOf(subject, now.open, { ...first, expected: limit ?? null, actual, message });
  }
}

/** From 1 at an even chance to 2 at a sure one. */
const severityOf = ({ chance }: Crossing): number => Math.max(1, 2 * chance || 1);

/** The limit that a value is beyond, if any. */
function passed({ above = Infinity, below = -Infinity }: Crossing, value: number | null): number | undefined {
  if (value === null) return undefined;
  return value > above ? above : value < below ? below : undefined;
}

function nearer({ above, below }: Crossing, value: number): number | undefined {
  if (above === undefined || below === undefined) return above ?? below;
  return above - value <= value - below ? above : below;
}
