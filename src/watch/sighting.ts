// From what `incidents` is given to the records in it, each with the name of its series.
import { show, SlantsError } from '../errors.js';
import { findProvenance } from '../forecast/scoring/provenance.js';
import { isTable } from '../options.js';
import type { Forecast } from '../records.js';

export interface Sighting {
  record: Forecast;
  /** Set if the row has several series. */
  series?: string;
  /** The name of the record's series, if it is known, and what a sentence is to call it. */
  target: string | undefined;
  label: string;
  /** How many times the usual evidence it takes for a surprise to count. */
  doubt: number;
}

const UNNAMED = 'value';

/** A series with a higher score bears out the surprise of another in its row. */
const STIRRED = 4.5;

const isStirred = ({ score }: Forecast): boolean => (score ?? 0) > STIRRED;

const isFigure = (value: unknown): boolean => value === null || Number.isFinite(value);

function isRecord(value: unknown): value is Forecast {
  if (!isTable(value)) return false;
  const { index, key, actual, predicted } = value as Forecast;
  return Number.isInteger(index) && isFigure(actual) && isFigure(predicted) && typeof (key ?? '') === 'string';
}

/** `value` is a record, or an object of them by name. `given` is the user's name for a lone series. */
export function sightingsOf(value: unknown, given: string | undefined): Sighting[] {
  if (isRecord(value)) {
    const provenance = findProvenance(value);
    const layout = provenance?.past.layout;
    const target = provenance ? layout?.series[provenance.series] : given;
    const series = layout && layout.targets.length > 1 ? target : undefined;
    return [{ record: value, series, target, label: given ?? target ?? UNNAMED, doubt: 1 }];
  }
  if (isTable(value) && Object.values(value as object).every(isRecord)) {
    const entries = Object.entries(value as Record<string, Forecast>);
    const stirred = entries.filter(([, record]) => isStirred(record)).length;
    return entries.map(([series, record]) => {
      // A row of many series has many chances of a stray surprise, and a real fault seldom moves only one.
      const doubt = stirred - Number(isStirred(record)) > 0 ? 1 : Math.sqrt(entries.length);
      return { record, series, target: series, label: series, doubt };
    });
  }
  const needs = 'a record of slants, with its index, actual and predicted, or an object of them from slantsVector';
  throw new SlantsError('row', `incidents: it needs ${needs}, got ${show(value)}`);
}
