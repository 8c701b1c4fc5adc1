// From what was noticed to what a person would call the fault.
import type { Forecast, IncidentReason } from '../records.js';
import { GAUGES, LONGEST_WINDOW, type Recent, SAME, SUDDEN_ROWS, VALUE } from './gauges.js';
import type { Lapse } from './habits.js';
import type { Routine } from './routine.js';

export interface Diagnosis {
  reason: IncidentReason;
  /** How many of the latest rows it is about. */
  rows: number;
  /** What `actual` and `expected` are of. */
  of: 'value' | 'miss' | 'change';
  actual: number | null;
  expected: number | null;
  /** Whether `expected` was forecast, or is just what is usual. */
  forecast: boolean;
  /** The other series that the target has stopped following. */
  inputs?: string[];
}

/** What is odd about a row. */
export interface Finding {
  /** The first gauge that is past its limit, or -1. */
  gauge: number;
  /** Whether the forecast missed by far more than it usually does. */
  surprising: boolean;
  lapse?: Lapse;
  severity: number;
}

interface Symptoms extends Finding {
  record: Forecast;
  target: string | undefined;
  readings: Float64Array;
  routines: readonly Routine[];
  recent: Recent;
}

/** A target follows the inputs whose terms are at least this share of its own mean deviation. */
const FOLLOWED = 0.5;
/** A peak is missed when the value falls short by between these shares of a forecast rise. More than that is a drop. */
const SHORTFALL = [0.5, 1.25];
/** Errors are all to one side if their mean is this share of their size. */
const ONE_SIDED = 0.8;

export function diagnose(symptoms: Symptoms): Diagnosis {
  const { gauge, surprising, lapse, record, readings, routines, recent } = symptoms;
  const row = { of: 'value', rows: 1, actual: record.actual, expected: record.predicted, forecast: true } as const;
  if (lapse?.kind === 'job') return { ...row, reason: 'missed-peak', expected: lapse.expected };
  if (lapse) return { ...row, reason: 'drift', expected: lapse.expected, forecast: false };
  const { quantity, rows } = GAUGES[gauge] ?? {};
  if (quantity === 'none') return { ...row, reason: 'no-data', rows: readings[gauge] };
  // A stuck value may first be noticed when the series should have moved.
  if (quantity === 'same' || readings[SAME] > SUDDEN_ROWS * routines[SAME].mean)
    return { ...row, reason: 'stuck', rows: readings[SAME] };

  const inputs = followedInputs(symptoms);
  const [reading, routine] = [readings[gauge], routines[gauge]];
  const rising = surprising ? recent.error > 0 : reading > routine.high;
  // A forecast that went along with the series says nothing about what should have been.
  if (surprising || (gauge === VALUE && (rising ? recent.error : -recent.error) > routine.margin)) {
    if (inputs.length > 0) return { ...row, reason: 'broken-relation', inputs };
    const rise = (record.predicted as number) - recent.levelBefore(1);
    const stayed = !rising && -recent.error > SHORTFALL[0] * rise && -recent.error < SHORTFALL[1] * rise;
    return { ...row, reason: stayed ? 'missed-peak' : rising ? 'spike' : 'drop' };
  }

  const usual = { rows, actual: reading, expected: routine.mean, forecast: false };
  if (quantity === 'change') return { reason: rising ? 'erratic' : 'stuck', of: 'change', ...usual };
  if (quantity === 'miss' && Math.abs(recent.meanError(rows)) > ONE_SIDED * reading) {
    const actual = recent.meanValue(rows);
    const figures = { rows, actual, expected: actual - recent.meanError(rows), forecast: true, inputs };
    return { reason: inputs.length > 0 ? 'broken-relation' : 'shift', of: 'value', ...figures };
  }
  if (quantity === 'miss')
    return { reason: inputs.length > 0 ? 'broken-relation' : 'erratic', of: 'miss', ...usual, inputs };
  if (rows > 1) return { reason: rows === LONGEST_WINDOW ? 'drift' : 'shift', of: 'value', ...usual };
  const jumped = Number.isNaN(recent.error) || Math.abs(reading - recent.levelBefore(1)) > routine.margin;
  return { ...row, expected: routine.mean, forecast: false, reason: !jumped ? 'drift' : rising ? 'spike' : 'drop' };
}

/** Sinks leave a record's `model` out. And without the target's name, its own lags would pass for other series. */
function followedInputs({ record, target, routines }: Symptoms): string[] {
  const terms = target === undefined ? [] : (record.model?.terms ?? []);
  const strong = terms.filter(({ strength }) => strength >= FOLLOWED * routines[VALUE].deviation);
  const names = strong.flatMap((term) => (term.with ? [term.input, term.with.input] : [term.input]));
  return [...new Set(names)].filter((name) => name !== target);
}
