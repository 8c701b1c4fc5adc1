const ISO_8601 = /^\d{4}-\d\d(?:-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?)?$/;
const ENDS_IN_ZONE = /(?:Z|[+-]\d\d:?\d\d)$/;
const DATE_LENGTH = 'YYYY-MM-DD'.length;

/** A number as it is, and a `Date` or ISO 8601 text in milliseconds; otherwise NaN. Text with no zone is UTC. */
export function parseTime(value: unknown): number {
  if (typeof value === 'number') return Number.isFinite(value) ? value : NaN;
  if (value instanceof Date) return value.getTime();
  if (typeof value !== 'string' || !ISO_8601.test(value)) return NaN;
  return Date.parse(value.length <= DATE_LENGTH || ENDS_IN_ZONE.test(value) ? value : `${value}Z`);
}
