// A spreadsheet stores a date as days since the end of 1899, and a time of day as a fraction. 45292.5 is noon on
// 1 January 2024. They show in an export when the cells have lost their format.
import { DAY_MS } from '../../src/feed/time/zone.js';
import { looseName } from './names.js';

const DAY_OF_1970 = 25_569;
/** From 1927 to 2064. */
const [FIRST, LAST] = [10_000, 60_000];
/** Numbers that spell seconds seldom have as many decimals as an hour has when it is a fraction of a day. */
const TELLING_DECIMALS = 5;
const ROUND_MS = [36e5, 9e5, 3e5, 6e4, 1000];

export const isDayNumber = (value: number): boolean => value >= FIRST && value < LAST;

/** `Date`, `order_date`, `PostingDate` and `month` are, and `updates` is not. */
export const isDateName = (name: string): boolean =>
  /^(ds|day|week|month|period|tag|jour)(end(ing)?|start(ing)?|of)?$|^(date|datum|fecha)(?!d)/.test(looseName(name)) ||
  /(^|[^a-z])(date|datum|fecha)|(^|[^a-z])dt$/i.test(name) ||
  /[a-z](Date|datum)/.test(name);

const decimalsOf = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, String(value).split('.')[1]?.length ?? 0), 0);

/** Whether numbers in the range of day numbers are more likely days than counts, going by their column's name. */
export const areLikelyDays = (name: string, values: readonly number[]): boolean =>
  isDateName(name) || decimalsOf(values) >= TELLING_DECIMALS;

/** A reader of day numbers that are written like these. It gives ISO text, or nothing for what is no date. */
export function dayNumberReader(values: readonly number[]): (value: number) => string | undefined {
  const decimals = decimalsOf(values);
  return (value) => {
    const exact = (value - DAY_OF_1970) * DAY_MS;
    // The roundest time that the number could have been rounded from.
    const error = 1 + (DAY_MS / 2) * 10 ** -Math.max(decimals, decimalsOf([value]), 2);
    const unit = ROUND_MS.find((ms) => Math.abs(exact - Math.round(exact / ms) * ms) <= error) ?? 1;
    const text = (new Date(Math.round(exact / unit) * unit).toJSON() as string | null)?.replace(/(\.000)?Z$/, '');
    if (!text || !/^\d/.test(text)) return undefined;
    return decimals === 0 && Number.isInteger(value) ? text.split('T')[0] : text;
  };
}

/** A reader of times of day that are written as fractions like these. */
export function dayFractionReader(values: readonly number[]): (value: number) => string | undefined {
  const read = dayNumberReader([0.5, ...values]);
  return (value) => (value >= 0 && value < 1 ? read(value)?.split('T')[1] : undefined);
}
