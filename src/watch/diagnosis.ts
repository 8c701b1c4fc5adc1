// From the gauge that passed its limit to what a person would call the fault.
import type { Forecast, IncidentReason } from '../records.js';
import { gaugeAt, GAUGES, LONGEST_WINDOW, type Recent } from './gauges.js';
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

interface Symptoms {
  gauge: number;
  record: Forecast;
  target: string;
  readings: Float64Array;
  routines: readonly Routine[];
  recent: Recent;
  /** The height of a regular peak that is overdue, if that is what was noticed. */
  overdue?: number;
}

/** A fault that shows within this many rows is sudden. */
const SUDDEN = 4;
/** A target follows the inputs whose terms are at least this share of its own mean deviation. */
const FOLLOWED = 0.5;
/** A peak is missed when the value falls short by between these shares of a forecast rise. More than that is a drop. */
const SHORTFALL = [0.5, 1.25];

const [VALUE, SAME] = [gaugeAt('value', 1), gaugeAt('same', 1)];

export function diagnose(symptoms: Symptoms): Diagnosis {
  const { gauge, record, readings, routines, recent, overdue } = symptoms;
  const { quantity, rows } = GAUGES[gauge];
  const [reading, routine] = [readings[gauge], routines[gauge]];
  const usual = { rows, actual: reading, expected: routine.mean, forecast: false };

  const row = { of: 'value', actual: record.actual, expected: record.predicted, forecast: true } as const;
  if (overdue !== undefined) return { reason: 'missed-peak', ...row, rows, expected: overdue };
  if (quantity === 'none') return { reason: 'no-data', ...row, rows: reading };
  // A stuck value may first be noticed when the series should have moved.
  if (quantity === 'same' || readings[SAME] > SUDDEN * routines[SAME].mean)
    return { reason: 'stuck', ...row, rows: readings[SAME] };
  if (quantity === 'change') return { reason: reading > routine.high ? 'erratic' : 'stuck', of: 'change', ...usual };

  const inputs = quantity === 'value' ? [] : followedInputs(symptoms);
  if (quantity === 'miss')
    return { reason: inputs.length > 0 ? 'broken-relation' : 'erratic', of: 'miss', ...usual, inputs };

  const actual = rows === 1 ? (record.actual as number) : readings[gaugeAt('value', rows)];
  const error = readings[gaugeAt('error', rows)];
  const expected = rows === 1 ? (record.predicted ?? NaN) : actual - error;
  const rising = reading > routine.high;
  const sudden = rising ? 'spike' : 'drop';
  const slow = rows === LONGEST_WINDOW ? 'drift' : 'shift';

  if (quantity === 'value') {
    // A forecast that went along with the series says nothing about what should have been.
    const surprise = (rising ? error : -error) > routine.margin;
    if (rows > SUDDEN || !surprise) {
      const reason = rows > SUDDEN ? slow : Number.isNaN(error) ? sudden : 'drift';
      return { reason, of: 'value', ...usual, actual };
    }
  }
  const figures = { rows, of: 'value', actual, expected, forecast: true } as const;
  if (inputs.length > 0) return { reason: 'broken-relation', ...figures, inputs };
  if (rows > SUDDEN) return { reason: slow, ...figures };
  const rise = expected - recent.valueBefore(rows);
  const stayed = !rising && -error > SHORTFALL[0] * rise && -error < SHORTFALL[1] * rise;
  return { reason: stayed ? 'missed-peak' : sudden, ...figures };
}

function followedInputs({ record, target, routines }: Symptoms): string[] {
  const strong = record.model.terms.filter(({ strength }) => strength >= FOLLOWED * routines[VALUE].deviation);
  const names = strong.flatMap((term) => (term.with ? [term.input, term.with.input] : [term.input]));
  return [...new Set(names)].filter((name) => name !== target);
}
