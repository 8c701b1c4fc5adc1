// When a job that runs at equal waits, or once a month, is next due.
import { HOUR_MS, isMonthEnd } from '../feed/calendar/step.js';
import { DAY_MS } from '../feed/time/zone.js';

/** Waits that differ by a row, and this share of the wait, are equal. A shorter wait, in rows, could be so by chance. */
const [SLACK, SHORTEST_WAIT] = [0.02, 6];
/** A job may rest for up to this many waits, as over a weekend, and be on schedule. */
const LONGEST_REST = 4;

/** Times are in milliseconds if the rows have dates, and else in rows. */
export interface Moment {
  at: number;
  /** The length of a row. */
  row: number;
  dated: boolean;
  rowsADay: number;
}

/** The start of the latest run, and the wait before it. */
export interface Schedule {
  startedAt: number;
  wait: number;
}

const isMonthly = ({ wait }: Schedule, { dated }: Moment): boolean => dated && Math.abs(wait / DAY_MS - 29.5) < 2;

const slackOf = ({ wait }: Schedule, { row }: Moment): number => row * (1 + Math.floor((SLACK * wait) / row));

/** A run that is to be missed soon must keep closer time: within a row and an hour. */
export function graceOf(schedule: Schedule, moment: Moment): number {
  const { row, dated } = moment;
  return Math.min(slackOf(schedule, moment), dated ? row * (1 + Math.floor(HOUR_MS / row)) : Infinity);
}

/** When a run is due, so many waits on. A monthly one keeps its day of the month, or the month's end. */
export function dueAt(schedule: Schedule, waits: number, moment: Moment): number {
  const { startedAt, wait } = schedule;
  if (!isMonthly(schedule, moment)) return startedAt + waits * wait;
  const shift = isMonthEnd(startedAt) ? DAY_MS : 0;
  const date = new Date(startedAt + shift);
  return date.setUTCMonth(date.getUTCMonth() + waits) - shift;
}

/** How many waits have passed since the latest run, if that is a whole number; otherwise 0. */
export function waitsTo(schedule: Schedule, moment: Moment): number {
  const waits = Math.round((moment.at - schedule.startedAt) / schedule.wait);
  if (schedule.wait < SHORTEST_WAIT * moment.row || waits < 1 || waits > LONGEST_REST) return 0;
  return Math.abs(moment.at - dueAt(schedule, waits, moment)) <= slackOf(schedule, moment) ? waits : 0;
}

export const isDue = (schedule: Schedule, moment: Moment): boolean => waitsTo(schedule, moment) > 0;

/** Whether so many runs have failed to come that the schedule is no more. */
export const hasLapsed = ({ startedAt, wait }: Schedule, { at }: Moment): boolean =>
  at - startedAt > LONGEST_REST * wait;
