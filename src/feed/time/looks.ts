// Whether a number is a time, going by its field's name and its size.

/** Names that only a time has, in lower case and without punctuation. */
const TIME_NAME =
  /^(.*timestamp.*|(date|time|datetime|epoch|unix|unixtime|ts)(utc|s|sec|seconds|ms|us|ns|millis)?|eventtime|createdat|datum|zeit|fecha)$/;
/** Names that a duration or a count may have too. They make a time only of numbers that spell one. */
const LOOSE_TIME_NAME =
  /time|date|epoch|stamp|^(t|dt|ds|day|week|month|period|created|updated|modified|when|clock)(at)?$|edat$/;
const TIME_SUFFIX = /[_ -](at|ts|on)([_ -]?[mun]s)?$|[a-z](At|Ts)$/;
/** `202401`, `20240131`, `2024013118`, or the seconds, milli-, micro- or nanoseconds from 1970 to 2001 through 2033. */
const TIME_NUMBER = /^((19|20)\d\d(0[1-9]|1[0-2])([0-3]\d(\d\d){0,3})?|1\d{9}(\d{3}){0,3}(\.\d+)?)$/;
/** Less than any number that spells a time. */
const LEAST_TIME_NUMBER = 190_000;

/** The last word of a dotted name, unless that is only a unit or a number: `ts.ms`. */
const plain = (name: string): string =>
  name
    .replace(/^.*\.(?=\p{L}[^.]*$)(?!(s|ms|us|ns|utc)$)/iu, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

export const isTimeName = (name: string): boolean => TIME_NAME.test(plain(name));
export const mayBeTimeName = (name: string): boolean =>
  isTimeName(name) || LOOSE_TIME_NAME.test(plain(name)) || TIME_SUFFIX.test(name);
export const spellsTime = (value: number): boolean => value > LEAST_TIME_NUMBER && TIME_NUMBER.test(String(value));

/** Every row asks about the same few names. */
const MOST_NAMES_KEPT = 10_000;
const verdicts = new Map<string, 'yes' | 'maybe' | 'no'>();

/** Such a field is never a target or an input unless it is named as one. */
export function looksLikeTime(name: string, value: number): boolean {
  let verdict = verdicts.get(name);
  if (!verdict) {
    if (verdicts.size >= MOST_NAMES_KEPT) verdicts.clear();
    verdicts.set(name, (verdict = isTimeName(name) ? 'yes' : mayBeTimeName(name) ? 'maybe' : 'no'));
  }
  return verdict === 'yes' || (verdict === 'maybe' && spellsTime(value));
}

/** How many of a numeric clock's units make a millisecond. Epoch times show their unit by their size. */
export function unitsPerMs(time: number): number {
  if (time >= 1e17) return 1e6;
  if (time >= 1e14) return 1e3;
  return time >= 1e8 && time < 1e11 ? 1e-3 : 1;
}
