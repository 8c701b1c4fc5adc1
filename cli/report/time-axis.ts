import { parseTime, spellingOf, statedOffset } from '../../src/feed/time/iso.js';
import { isMonthEnd } from '../../src/feed/calendar/step.js';
import { DAY_MS, timeZone } from '../../src/feed/time/zone.js';
import type { Axis } from './chart-spec.js';
import type { Place } from './collect/series-log.js';
import { dateText, monthText } from './figure.js';

/** With more than this share of times missing or out of order, the axis counts rows. */
const MOST_ODD = 0.02;
/** A number from 2001 to 2096 in seconds or in milliseconds is taken for a date. */
const EPOCH = { from: 1e9, to: 4e9, units: [1000, 1] };

type Time = Place['time'];

/** Places rows along a chart and names them, by the same clocks. */
export interface TimeAxis {
  of(places: readonly Place[]): Axis;
  text(place: Place): string;
  /** What the feed's clocks showed, in milliseconds; NaN if the times are no dates. */
  wallClock(time: Time): number;
  /** A sentence on whose clocks those are, where the times have hours. */
  clocks?: string;
}

/** Milliseconds in a unit of these times, if they are dates. */
function dateUnit(times: readonly Time[]): number | undefined {
  if (times.every((time) => typeof time === 'string')) return 1;
  const fits = (ms: number): boolean => ms >= 1000 * EPOCH.from && ms < 1000 * EPOCH.to;
  return EPOCH.units.find((unit) => times.every((time) => fits(unit * parseTime(time))));
}

/** Whether these wall clocks all fall on one day of their months, or all on the last, so that each stands for a month. */
function isMonthly(walls: readonly number[]): boolean {
  const days = new Set(walls.map((wall) => Math.floor(wall / DAY_MS)));
  const dates = new Set(walls.map((wall) => new Date(wall).getUTCDate()));
  return days.size > 1 && (dates.size === 1 || walls.every(isMonthEnd));
}

function clocksOf(latest: Time, zoneName?: string): string {
  if (zoneName !== undefined) return `Times are in ${zoneName}.`;
  const suffix = typeof latest === 'string' ? spellingOf(latest)?.suffix : 'Z';
  if (!suffix) return 'Times are as the data gives them, with no zone, and are read as UTC.';
  return `Times are in UTC${suffix === 'Z' ? '' : suffix}.`;
}

/**
 * The rows' times where they can serve as an axis, and otherwise their positions. Dates go by the clocks of the zone
 * that was given, or else by the offset of the latest time.
 */
export function timeAxis(places: readonly Place[], zoneName?: string): TimeAxis {
  const zone = timeZone(zoneName);
  const times = places.flatMap(({ time }) => time ?? []);
  const unit = dateUnit(times);
  const latest = times.findLast((time) => Number.isFinite(parseTime(time)));
  const offset = zoneName === undefined && typeof latest === 'string' ? statedOffset(latest) : 0;
  const wallClock = (time: Time): number => (unit ? zone.wallClock(unit * parseTime(time, zone)) + offset : NaN);
  const walls = times.map(wallClock).filter(Number.isFinite);
  const monthly = isMonthly(walls);
  const hourly = !monthly && walls.some((wall) => wall % DAY_MS !== 0);

  function text({ row, time }: Place): string {
    if (time === undefined) return `row ${row.toLocaleString('en')}`;
    const wall = wallClock(time);
    if (monthly && !Number.isNaN(wall)) return monthText(wall);
    if (typeof time === 'string' && (Number.isNaN(wall) || !time.includes(':'))) return time;
    return Number.isNaN(wall) ? `time ${time}` : dateText(wall, hourly);
  }

  function rising(some: readonly Place[], valueOf: (time: Time) => number): number[] {
    const values = some.map(({ time }) => valueOf(time));
    let highest = values.find(Number.isFinite) ?? valueOf(latest);
    return values.map((value) => (highest = value > highest ? value : highest));
  }

  const instants = rising(places, (time) => parseTime(time));
  const odd = instants.filter((instant, i) => i > 0 && !(instant > instants[i - 1])).length;
  const byRow = places.length < 2 || odd > MOST_ODD * (places.length - 1);
  const of = (some: readonly Place[]): Axis => {
    if (byRow) return { kind: 'row', label: 'row', values: some.map(({ row }) => row) };
    const values = rising(some, unit ? wallClock : parseTime);
    return { kind: unit ? 'date' : 'number', label: 'time', values, ...(monthly && { monthly }) };
  };
  return { of, text, wallClock, clocks: hourly ? clocksOf(latest, zoneName) : undefined };
}
