import { show, SlantsError } from '../../errors.js';
import type { Row } from '../../records.js';
import { looksLikeTime } from '../time/looks.js';
import { field, type Fields, homeOf, leaves, locate } from './fields.js';
import { namedSeries, type WindowSettings } from './window-options.js';

const NONE: readonly string[] = [];
/** A refusal names at most this many of a row's fields. */
const MOST_LISTED = 60;

/** Reads and checks rows. It changes nothing, so a refused row leaves the model as it was. */
export class RowReader {
  private readonly named: string[];
  /** Whether the target may lie within a nested value, beside the default inputs. */
  private readonly dotted: boolean;

  constructor(
    private readonly operator: string,
    private readonly settings: WindowSettings,
    /** Fields that are never series. */
    private readonly reserved: readonly string[],
  ) {
    this.named = namedSeries(settings);
    this.dotted = Array.isArray(settings.target) && settings.target[0].includes('.');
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

  /** Refuses a first row that lacks a field which the options name, so that a misspelt name is no missing value. */
  requireFields(fields: Fields, names: readonly string[], index: number): void {
    const absent = names.find((name) => !locate(fields, name));
    if (absent === undefined) return;
    const advice = 'if its first value is missing, give it as null';
    const all = leaves(fields).flatMap(([name]) => (this.reserved.includes(name) ? [] : [name]));
    const listed = all.sort().slice(0, MOST_LISTED).join(', ');
    const more = all.length > MOST_LISTED ? ` and ${all.length - MOST_LISTED} more` : '';
    this.refuse(index, `there is no field ${show(absent)} (${advice}); the fields are ${listed}${more}`);
  }

  /** The series that a model starts with, given its first row. */
  firstSeries(row: Row, index: number): string[] {
    const fields = this.fields(row, index);
    this.requireFields(fields, this.named, index);
    if (this.settings.target !== 'only') return this.named;

    const names = Object.keys(fields).filter((name) => !this.reserved.includes(name));
    const numeric = names.filter((name) => typeof fields[name] === 'number' && !looksLikeTime(name, fields[name]));
    const found = numeric.length > 0 ? numeric : names.filter((name) => fields[name] == null);
    if (found.length !== 1) {
      const has = found.length > 0 ? `the series ${found.sort().join(', ')}` : `no number: ${show(fields)}`;
      this.refuse(index, `target must be given unless there is exactly one series, and this row has ${has}`);
    }
    return [...new Set([...found, ...this.named])];
  }

  /** The target's siblings that hold a number and are no series yet, in an order that doesn't depend on the row's. */
  newSeries(fields: Fields, known: ReadonlySet<string>): readonly string[] {
    if (this.settings.inputs) return NONE;
    let found: string[] | undefined;
    const { target } = this.settings;
    const { parent, prefix } = this.dotted ? homeOf(fields, target[0]) : { parent: fields, prefix: '' };
    for (const own in parent) {
      const name = prefix ? prefix + own : own;
      if (known.has(name) || !Number.isFinite(parent[own]) || this.reserved.includes(name)) continue;
      if (!looksLikeTime(name, parent[own] as number)) (found ??= []).push(name);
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
