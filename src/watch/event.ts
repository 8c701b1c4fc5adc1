// What the watchers of one series have in common: whom they speak of, and the form of their events.
import type { Incident, IncidentEnding, IncidentReason, RowPlace } from '../records.js';

/** The series that is watched. */
export interface Subject extends Pick<Incident, 'key' | 'series' | 'spacing'> {
  /** The target's name, if it is known. */
  target: string | undefined;
  /** What a sentence calls it. */
  name: string;
}

/** What is kept of any incident while it is open. */
export interface Episode {
  reason: IncidentReason;
  severity: number;
  first: RowPlace;
  last: RowPlace;
}

/** The row that an event is at, and what it says there. */
export interface Occasion extends RowPlace, Pick<Incident, 'expected' | 'actual' | 'message'> {}

/** A series has one fault at a time, and may have one warning of a limit beside it. */
export function incidentId({ key, series, reason }: Pick<Incident, 'key' | 'series' | 'reason'>): string {
  return JSON.stringify([key || '', series, reason === 'will-cross']);
}

export function placeOf({ index, time }: RowPlace): RowPlace {
  return time === undefined ? { index } : { index, time };
}

/** An opening, or with an `ending` a closing. */
export function eventOf(subject: Subject, episode: Episode, occasion: Occasion, ending?: IncidentEnding): Incident {
  const { key, series, spacing } = subject;
  const { expected, actual, message } = occasion;
  return {
    status: ending ? 'closed' : 'open',
    ...placeOf(occasion),
    ...(key !== undefined && { key }),
    ...(series !== undefined && { series }),
    reason: episode.reason,
    severity: Number(episode.severity.toPrecision(3)),
    ...(ending && { ending }),
    expected,
    actual,
    first: { ...episode.first },
    last: { ...episode.last },
    ...(spacing !== undefined && { spacing }),
    message,
  };
}
