// Numbers as text, for the command and the page alike.

/** Plain with separators where that is short, and with an exponent elsewhere. */
export function figure(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e13)) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
  const whole = Math.ceil(Math.log10(size + 1));
  return (value + 0).toLocaleString('en', { maximumSignificantDigits: Math.max(digits, whole) });
}

/** Enough digits to tell a value from one that is `step` away. */
export function digitsFor(value: number, step: number, least = 3): number {
  const digits = Math.ceil(Math.log10(Math.abs(value)) - Math.log10(step)) + 1;
  return Number.isFinite(digits) ? Math.min(15, Math.max(least, digits)) : Math.max(least, 6);
}

/** A wall clock as text, without the parts that are zero. With `hourly`, midnight keeps its 00:00. */
export function dateText(ms: number, hourly = false): string {
  const text = new Date(ms).toISOString().replace(/:00\.000Z$|(\.000)?Z$/, '');
  return (hourly ? text : text.replace(/T00:00$/, '')).replace('T', ' ');
}

/** A wall clock's month, like Jan 2020. */
export function monthText(ms: number): string {
  return new Date(ms).toLocaleDateString('en', { month: 'short', year: 'numeric', timeZone: 'UTC' });
}
