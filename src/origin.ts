/** The key under which a row may carry an opaque origin. It is never an input, and the row's record carries it too. */
export const ORIGIN: unique symbol = Symbol.for('rx-slants.origin');

/** The origin that a row or record carries, if any. */
export function originOf(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? (value as { [ORIGIN]?: unknown })[ORIGIN] : undefined;
}

/** Gives a new row or record an origin, if there is one. */
export function withOrigin<T extends object>(value: T, origin: unknown): T {
  return origin === undefined ? value : Object.assign(value, { [ORIGIN]: origin });
}
