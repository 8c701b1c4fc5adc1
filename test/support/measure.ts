export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const share = (values, test) => mean(values.map((value, i) => Number(test(value, i))));

/** Over the records with a target. A forecast that is lacking makes it NaN. */
export const mse = (records) => mean(records.filter((r) => r.actual !== null).map((r) => (r.error ?? NaN) ** 2));

export const covers = ({ lower, upper }, actual) => lower !== null && lower <= actual && actual <= upper;

/** The largest difference between two lists of the same length; NaN if one holds a NaN. */
export function distance(a, b) {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

export const termName = (term) => `${term.input}@${term.lag}${term.with ? `*${termName(term.with)}` : ''}`;
export const termNames = (terms) => terms.map(termName).sort();

/** The path of the first NaN, infinity or undefined within a value, or null. */
export function firstNonFinite(value, seen = new Set()) {
  if (value === undefined || (typeof value === 'number' && !Number.isFinite(value))) return ` = ${value}`;
  if (typeof value !== 'object' || value === null || seen.has(value)) return null;
  seen.add(value);
  for (const key of Object.keys(value)) {
    const path = firstNonFinite(value[key], seen);
    if (path) return `.${key}${path}`;
  }
  return null;
}

/** The path of the first place where two values differ in any bit, or null. Far quicker than a deep matcher. */
export function firstDifference(a, b, matched = new Map()) {
  if (Object.is(a, b) || (matched.has(a) && matched.get(a) === b)) return null;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return `: ${a} against ${b}`;
  for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
    const path = firstDifference(a[key], b[key], matched);
    if (path) return `.${key}${path}`;
  }
  matched.set(a, b);
  return null;
}
