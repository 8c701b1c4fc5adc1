import { show, SlantsError } from '../../errors.js';
import { originOf, withOrigin } from '../../origin.js';
import { field, type Fields, homeOf, isNested, isTooDeep, leaves, TOO_DEEP } from '../rows/fields.js';
import { unambiguousDate } from '../time/dates.js';
import { looksLikeTime } from '../time/looks.js';
import { type EventRow, put } from './event.js';
import { MissingValues, parseNumber } from './numbers.js';

export interface FieldSettings {
  /** The fields that have to hold numbers. */
  numeric: readonly string[];
  /** Those of them that may hold a list. */
  lists: readonly string[];
  /** Whose numeric siblings are taken too: a field's, the `event`'s own, or none. */
  beside: { field: string } | 'event' | 'none';
  /** The fields that hold names, which are text whatever they look like. */
  labels: readonly string[];
  time?: string;
  missing?: readonly (string | number)[];
  /** A field that is 1 in an event that has it. With `always`, in every event. */
  counted?: { name: string; always: boolean };
}

function refuse(problem: string): never {
  throw new SlantsError('row', `eventsToRows: ${problem}`);
}

/** Makes a flat row of an event's fields, under their dotted names. It remembers nothing. */
export class FieldReader {
  private readonly missing: MissingValues;
  private readonly named: ReadonlySet<string | undefined>;

  constructor(private readonly settings: FieldSettings) {
    const { numeric, labels, time, counted } = settings;
    this.missing = new MissingValues(settings.missing);
    this.named = new Set([...numeric, ...labels, time, counted?.name]);
  }

  read(given: unknown): EventRow {
    const event = typeof given === 'number' || given === null ? { value: given } : given;
    if (!isNested(event)) refuse(`an event must be a record, an array or a number, got ${show(given)}`);
    if (isTooDeep(event)) refuse(`an event can't be read: ${TOO_DEEP}`);
    const { numeric, labels, time, counted } = this.settings;
    const row: EventRow = {};
    if (time !== undefined) put(row, time, this.time(field(event, time)));
    for (const name of labels) put(row, name, label(name, field(event, name)));
    for (const name of numeric) {
      const value = field(event, name);
      if (value !== undefined) put(row, name, this.namedValue(name, value));
    }
    if (counted?.always) put(row, counted.name, 1);
    else if (counted) put(row, counted.name, this.number(field(event, counted.name)) === null ? null : 1);
    this.addSiblings(event, row);
    return withOrigin(row, originOf(event));
  }

  private addSiblings(event: Fields, row: EventRow): void {
    const { beside } = this.settings;
    if (beside === 'none') return;
    const { parent, prefix } = homeOf(event, beside === 'event' ? undefined : beside.field);
    let found = false;
    for (const name in parent) found = this.addUnnamed(row, prefix + name, parent[name]) || found;
    if (!found && beside === 'event') for (const [name, value] of leaves(event)) this.addUnnamed(row, name, value);
  }

  /** Says whether it was a number. Text is passed on, for a model to refuse if the field is one of its series. */
  private addUnnamed(row: EventRow, name: string, value: unknown): boolean {
    if (this.named.has(name) || (typeof value === 'object' && value !== null)) return false;
    const number = this.number(value);
    if (typeof number === 'number' && looksLikeTime(name, number)) return false;
    put(row, name, number === undefined ? String(value) : number);
    return typeof number === 'number';
  }

  private namedValue(name: string, value: unknown): EventRow[string] {
    const read = (item: unknown): number | null => {
      const number = this.number(item);
      if (number !== undefined) return number;
      if (/^(true|false)$/i.test(typeof item === 'object' ? '' : String(item)))
        return Number(String(item).length === 4);
      return refuse(`field ${show(name)} must be a number or missing, got ${show(value)}`);
    };
    return Array.isArray(value) && this.settings.lists.includes(name) ? value.map(read) : read(value);
  }

  /** Null for a missing value, and nothing for what is no number. */
  private number(value: unknown): number | null | undefined {
    if (typeof value === 'number') return this.missing.read(value);
    if (typeof value === 'bigint') return this.missing.read(Number(value));
    if (typeof value !== 'string') return value === null || value === undefined ? null : undefined;
    const text = value.trim();
    const number = parseNumber(text, '.');
    return number === number ? this.missing.read(number) : this.missing.hasWord(text) ? null : undefined;
  }

  /** A number or ISO text. Text that is no time stays, for the grid or the model to warn of. */
  private time(value: unknown): string | number | null {
    if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
    if (value instanceof Date) return value.toJSON();
    if (typeof value !== 'string') return value === null || value === undefined ? null : show(value);
    return unambiguousDate(value) ?? this.number(value) ?? value;
  }
}

function label(name: string, value: unknown): string | null {
  if (value === null || value === undefined || value === '') return null;
  if (isNested(value)) refuse(`field ${show(name)} must be text or a number, got ${show(value)}`);
  return String(value);
}
