// Prometheus's answer to a query, whether it comes from the server or from a file, and the rows of its samples.
import { isTable } from '../../src/options.js';

/** A series' labels. */
export type Labels = Record<string, string>;

/** A sample: its series' labels, its time as ISO 8601 text, and its value, which is null for NaN and the infinities. */
export interface SampleRow {
  [label: string]: string | number | null;
  time: string;
  value: number | null;
}

/** Seconds since 1970, and a number as text. */
export type Point = [time: number, value: string];

export interface Series {
  metric: Labels;
  /** Of a range query. */
  values?: Point[];
  /** Of an instant query. */
  value?: Point;
  histograms?: unknown[];
}

export interface Answer {
  status: 'success' | 'error';
  errorType?: string;
  error?: string;
  warnings?: string[];
  data?: { resultType: string; result: unknown };
}

const isPoint = (point: unknown): boolean => Array.isArray(point) && Math.abs(Number(point[0])) < 8e12;

/** The series of an answer, or nothing if it is not a list of series. */
export function seriesOf(answer: unknown): Series[] | undefined {
  const { resultType, result } = (answer as Answer | null)?.data ?? {};
  if ((resultType !== 'matrix' && resultType !== 'vector') || !Array.isArray(result)) return undefined;
  const isSeries = (series: Series): boolean =>
    isTable(series?.metric) && Array.isArray(pointsOf(series)) && pointsOf(series).every(isPoint);
  return result.every(isSeries) ? result : undefined;
}

export const pointsOf = ({ values, value }: Series): Point[] => values ?? (value ? [value] : []);

/** Labels as a row's fields. One that clashes with the sample's own is renamed, as Prometheus does in a scrape. */
export function labelFields(labels: Labels): Labels {
  const rename = (name: string): string => (name === 'time' || name === 'value' ? `exported_${name}` : name);
  return Object.fromEntries(Object.entries(labels).map(([name, value]) => [rename(name), value]));
}

export const timeText = (ms: number): string => new Date(Math.round(ms)).toISOString().replace('.000Z', 'Z');

export function sampleValue(text: string): number | null {
  const value = Number(text);
  return Number.isFinite(value) ? value : null;
}
