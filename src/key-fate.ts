// The stages of a pipeline see a key's rows at different times, yet must keep the same keys. So a stage that turns a
// key away, or evicts it, says so on the rows that it passes on.

/** The row's key has no place, or has lost it with this row. */
export type KeyFate = 'turned-away' | 'evicted';

const FATE: unique symbol = Symbol.for('rx-slants.key-fate');

export function fateOf(row: unknown): KeyFate | undefined {
  return typeof row === 'object' && row !== null ? (row as { [FATE]?: KeyFate })[FATE] : undefined;
}

/** The fate is no field: the row prints and compares as before. */
export function withFate<T extends object>(row: T, fate: KeyFate | undefined): T {
  return fate === undefined ? row : Object.defineProperty(row, FATE, { value: fate, configurable: true });
}
