// What the summary and the report say in the same words.
import type { Forecast, LaggedInput } from '../../src/records.js';
import { explain } from '../../src/forecast/scoring/explain.js';
import { provenanceOf } from '../../src/forecast/scoring/provenance.js';
import type { CalendarHints } from '../../src/feed/calendar/position.js';
import { DAY_MS } from '../../src/feed/time/zone.js';
import { count } from '../output/terminal.js';
import type { Comparison } from './step-errors.js';

export const DEFAULT_LEVEL = 0.9;

/** Steps that have a name, with their lengths in days. */
const UNITS: [name: string, least: number, most?: number][] = [
  ['second', 1 / 86_400],
  ['minute', 1 / 1440],
  ['hour', 1 / 24],
  ['day', 1],
  ['week', 7],
  ['month', 30.4, 30.5],
  ['quarter', 91.2, 91.4],
  ['year', 365.2, 365.3],
];

/** What one row of a series is: an hour, say, or just a row. */
export function stepUnit(record: Forecast): string {
  return unitOf(provenanceOf('the summary', record).position);
}

export function unitOf({ millis, businessDays }: CalendarHints): string {
  const days = millis / DAY_MS;
  if (businessDays) return 'business day';
  return UNITS.find(([, least, most = least]) => days >= least && days <= most)?.[0] ?? 'row';
}

/** As in "24 hours ahead". */
export const ahead = (step: number, unit: string): string => `${count(step, unit)} ahead`;

export type NamedTerm = LaggedInput & { with?: LaggedInput };

export function termText({ input, lag, with: other }: NamedTerm): string {
  return `${input} at lag ${lag}${other ? ` × ${termText(other)}` : ''}`;
}

export function rivalName({ season }: Comparison): string {
  return `repeating the last ${season ? 'season' : 'value'}`;
}

/** The first step, the last, and those nearest a quarter and half of the way. */
export function landmarks<Item extends { step: number }>(items: readonly Item[]): Item[] {
  const last = items.at(-1)?.step ?? 0;
  return [...new Set([0, 0.25, 0.5, 1].flatMap((share) => items.find(({ step }) => step >= share * last) ?? []))];
}

/** What a series' forecast is made of while it has too few rows; nothing once it has enough. */
export function warmUp(record: Forecast): string | undefined {
  const needed = provenanceOf('the summary', record).facts.rowsNeeded?.() ?? 0;
  if (needed <= 0) return undefined;
  const seasonal = explain(record, 1)?.members.some(({ name }) => name === 'seasons');
  // A season on trial has no name yet, but already takes part.
  const seasons = record.model.seasons?.length ? 'the seasons' : 'any sign of a season';
  const made = seasonal ? `the last value, the level, the trend and ${seasons}` : 'the last value';
  return `the forecast is still only ${made}: the full model needs ${count(needed, 'more row')}`;
}
