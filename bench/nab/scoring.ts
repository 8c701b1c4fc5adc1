// NAB's rules (Lavin and Ahmad, 2015). The earliest alarm in a window earns up to 1, a missed window costs, and so does
// each alarm outside the windows, though less if it comes soon after one. Silence scores 0, and perfection 100.
import type { LabelledSeries } from './corpus.js';

interface Profile {
  falseAlarm: number;
  miss: number;
}

export const PROFILES = {
  Standard: { falseAlarm: 0.11, miss: 1 },
  'Low FP': { falseAlarm: 0.22, miss: 1 },
  'Low FN': { falseAlarm: 0.11, miss: 2 },
} satisfies Record<string, Profile>;

/** What a detector did, before a profile prices it. */
export interface Tally {
  /** Those that are scored. */
  rows: number;
  windows: number;
  caught: number;
  missed: number;
  earned: number;
  falseAlarms: number;
  /** The false alarms, each counted by how far it is from the window before. */
  blame: number;
}

/** The detector may learn from this share of a file, up to this many rows, unscored. */
const [PROBATION, LONGEST_PROBATION] = [0.15, 750];

/** Near 1 a window's width before its end, 0 at the end, and -1 long after. */
const worth = (widths: number): number => (widths > 3 ? -1 : 2 / (1 + Math.exp(5 * widths)) - 1);

export const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** `alarms` are row numbers, in order. */
export function tallyOf({ values, windows }: Pick<LabelledSeries, 'values' | 'windows'>, alarms: number[]): Tally {
  const start = Math.min(Math.floor(PROBATION * values.length), LONGEST_PROBATION);
  const scored = alarms.filter((row) => row >= start);
  const earnings = windows.flatMap(([first, last]) => {
    const row = scored.find((alarm) => alarm >= first && alarm <= last);
    return row === undefined ? [] : [worth((row - last - 1) / (last - first + 1)) / worth(-1)];
  });
  const blames = scored.flatMap((row) => {
    const window = windows.findLast(([first]) => first <= row);
    if (!window) return [1];
    const [first, last] = window;
    return row <= last ? [] : [-worth((row - last) / (last - first))];
  });
  return {
    rows: values.length - start,
    windows: windows.length,
    caught: earnings.length,
    missed: windows.filter(([, last]) => last >= start).length - earnings.length,
    earned: sum(earnings),
    falseAlarms: blames.length,
    blame: sum(blames),
  };
}

export function scoreOf(tallies: Tally[], { falseAlarm, miss }: Profile): number {
  const raw = sum(tallies.map(({ earned, missed, blame }) => earned - miss * missed - falseAlarm * blame));
  const windows = sum(tallies.map((tally) => tally.windows));
  return (100 * (raw + miss * windows)) / ((1 + miss) * windows);
}
