// Tasks that forecast many steps ahead, from the tasks/ and more-tasks/ of a data folder.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export type Values = (number | null)[];

export interface HorizonTask {
  name: string;
  series: Values[];
  /** The first row's time, and the time between rows, as in 30m, 1h, 1d or 1mo. */
  start: string;
  step: string;
  horizon: number;
  /** How many stretches of `horizon` rows are scored, at the end of each series. */
  windows: number;
  /** The rows that seasonal naive repeats. No model is told it. */
  season: number;
  /** By name, inputs whose future is known: their values in each series. */
  known?: Record<string, Values[]>;
  /** From the folder's scores.json. */
  chronos?: { mase: number; crps: number };
  published?: Record<string, { mase: number; crps: number }>;
}

const DAY = 86_400_000;
const UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: DAY, mo: (365.25 * DAY) / 12 };

function stepOf({ name, step }: HorizonTask): { count: number; unit: string } {
  const [count, unit] = [parseInt(step), step.replace(/^\d+/, '')];
  if (!(count > 0 && unit in UNITS)) throw new Error(`${name}: can't read the step ${step}`);
  return { count, unit };
}

export function millisOf(task: HorizonTask): number {
  const { count, unit } = stepOf(task);
  return count * UNITS[unit];
}

export function timesOf(task: HorizonTask, rows: number): string[] {
  const { count, unit } = stepOf(task);
  const first = new Date(task.start);
  const instant = (row: number) =>
    unit === 'mo' ? new Date(first).setUTCMonth(first.getUTCMonth() + row * count) : +first + row * count * UNITS[unit];
  return Array.from({ length: rows }, (_, row) => new Date(instant(row)).toISOString());
}

/** What a user would tell a model that needs its periods: the rows in a day, a week and a year, where `rows` hold three. */
export function calendarPeriods(task: HorizonTask, rows: number): number[] {
  const cycles = stepOf(task).unit === 'mo' ? [365.25] : [1, 7, 365];
  return cycles
    .map((days) => Math.round((days * DAY) / millisOf(task)))
    .filter((period) => period > 1 && 3 * period <= rows);
}

/** How many rows are known at each scored forecast. */
export const originsOf = ({ horizon, windows }: HorizonTask, values: Values): number[] =>
  Array.from({ length: windows }, (_, i) => values.length - (windows - i) * horizon);

export function filledForward(values: Values): number[] {
  let last = values.find((value) => value !== null) ?? 0;
  return values.map((value) => (last = value ?? last));
}

export function readHorizonTasks(data: string): HorizonTask[] {
  const scoresFile = join(data, 'scores.json');
  const scores = existsSync(scoresFile) ? JSON.parse(readFileSync(scoresFile, 'utf8')) : {};
  return ['tasks', 'more-tasks']
    .map((name) => join(data, name))
    .filter((folder, i) => i === 0 || existsSync(folder))
    .flatMap((folder) =>
      readdirSync(folder)
        .sort()
        .map((file) => join(folder, file)),
    )
    .filter((file) => file.endsWith('.json.gz'))
    .map((file) => JSON.parse(gunzipSync(readFileSync(file)).toString()) as HorizonTask)
    .map((task) => ({ ...task, chronos: scores[task.name]?.['Chronos-2'] }));
}
