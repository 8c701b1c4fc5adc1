// From events as they come to rows as a model takes them. An event may be nested, late, sent twice or spelt in text.
// A row is flat, holds numbers, and is one step after the row before. `RowMaker` has the stages in their order.
// No stage reads a clock, and each can save what it remembers, so a replay or a restart gives the same rows.

/** The time, the key if there is one, and a number or null for each series. A known input may be a list. */
export type EventRow = Record<string, number | string | null | (number | null)[]>;

/** Something about the events that did not stop them. */
export interface EventWarning {
  /** The first three mean that `event` is in no row. */
  kind:
    | 'late-event'
    | 'stray-time'
    | 'bad-event'
    | 'long-gap'
    | 'merged-time'
    | 'local-time'
    | 'already-learned'
    | 'open-step';
  message: string;
  event?: unknown;
  /** How many of this kind there have been, this one included. */
  count: number;
}

export type Warn = (kind: EventWarning['kind'], message: string, event?: unknown) => void;

export const dropsEvent = (kind: string): boolean => ['late-event', 'stray-time', 'bad-event'].includes(kind);

/** Null where there is no key. */
export type Key = string | null;

/** Gives a row a field. An assignment would make none of `__proto__`. */
export function put(row: object, name: string, value: unknown): void {
  if (name !== '__proto__') (row as Record<string, unknown>)[name] = value;
  else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
}
