import { show, SlantsError } from '../errors.js';
import type { Row } from '../records.js';
import { namedSeries, type WindowSettings } from './window-options.js';

export type Fields = Readonly<Record<string, unknown>>;

const NONE: readonly string[] = [];

/** A field of a row. What every object inherits, such as `constructor`, is no field. */
export function field(fields: Fields, name: string): unknown {
  const value = fields[name];
  return typeof value === 'number' || !(name in Object.prototype) || Object.hasOwn(fields, name) ? value : undefined;
}

/** Reads and checks rows. It changes nothing, so a refused row leaves the model as it was. */
export class RowReader {
  private readonly named: string[];

  constructor(
    private readonly operator: string,
    private readonly settings: WindowSettings,
    /** Fields that are never series. */
    private readonly reserved: readonly string[],
  ) {
    this.named = namedSeries(settings);
  }

  private refuse(index: number, problem: string): never {
    throw new SlantsError('row', `${this.operator}: row ${index}: ${problem}`);
  }

  /** The row as a record. `series` are the model's, if it has any yet. */
  fields(row: Row, index: number, series: readonly string[] = NONE): Fields {
    if (typeof row === 'object' && row !== null) return row as Fields;
    if (typeof row !== 'number') this.refuse(index, `a row must be a record, an array or a number, got ${show(row)}`);
    if (series.length > 0 && !series.includes('value')) {
      this.refuse(index, `a row must have the fields ${series.join(', ')}, got the bare number ${row}`);
    }
    return { value: row };
  }

  /** The series that a model starts with, given its first row. */
  firstSeries(row: Row, index: number): string[] {
    const fields = this.fields(row, index);
    const names = Object.keys(fields).filter((name) => !this.reserved.includes(name));
    const absent = this.named.find(
      (name) => !(name in Object.prototype ? Object.hasOwn(fields, name) : name in fields),
    );
    if (absent !== undefined) {
      const advice = 'if its first value is missing, give it as null';
      this.refuse(index, `there is no field ${show(absent)} (${advice}); the fields are ${names.sort().join(', ')}`);
    }
    if (this.settings.target !== 'only') return this.named;

    const numeric = names.filter((name) => typeof fields[name] === 'number');
    const found = numeric.length > 0 ? numeric : names.filter((name) => fields[name] == null);
    if (found.length !== 1) {
      const has = found.length > 0 ? `the series ${found.sort().join(', ')}` : `no number: ${show(fields)}`;
      this.refuse(index, `target must be given unless there is exactly one series, and this row has ${has}`);
    }
    return [...new Set([...found, ...this.named])];
  }

  /** The fields that hold a number and are no series yet, in an order that doesn't depend on the row's. */
  newSeries(fields: Fields, known: ReadonlySet<string>): readonly string[] {
    if (this.settings.inputs) return NONE;
    let found: string[] | undefined;
    for (const name in fields) {
      if (!known.has(name) && Number.isFinite(fields[name]) && !this.reserved.includes(name)) (found ??= []).push(name);
    }
    return found?.sort() ?? NONE;
  }

  /** Writes each series' value to `out`, with NaN for a missing one. */
  values(fields: Fields, series: readonly string[], index: number, out: Float64Array): void {
    for (let i = 0; i < series.length; i++) {
      const value = field(fields, series[i]);
      if (typeof value === 'number') out[i] = Number.isFinite(value) ? value + 0 : NaN;
      else if (value === null || value === undefined) out[i] = NaN;
      else this.refuse(index, `field ${show(series[i])} must be a number or missing, got ${show(value)}`);
    }
  }
}

/** A row's time as its record carries it. */
export function timeOf(value: unknown): string | number | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  return typeof value === 'string' || Number.isFinite(value) ? (value as string | number) : undefined;
}
