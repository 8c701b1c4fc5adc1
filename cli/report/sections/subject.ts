import type { Limit } from '../../../src/forecast/questions/crossing.js';
import { ahead } from '../../summary/wording.js';
import type { ChartSpec, Line } from '../chart-spec.js';
import type { Point, SeriesLog } from '../collect/series-log.js';
import { digitsFor, figure } from '../figure.js';
import type { TimeAxis } from '../time-axis.js';

/** One series of a run, as the sections need it. */
export interface Subject {
  log: SeriesLog;
  target: string;
  timeZone?: string;
  /** The share of values that the intervals should hold. */
  level: number;
  percentiles: readonly number[];
  /** What one row is: an hour, say. */
  unit: string;
  axis: TimeAxis;
}

/** A value of the target, with enough digits to show differences the size of the errors. */
export function valueText(value: number | null, { tally }: SeriesLog): string {
  return value === null ? '–' : figure(value, digitsFor(value, tally.ordinary.rootMeanSquare));
}

export const intervalName = ({ level }: Subject): string => `${figure(100 * level)}% interval`;

/** The values that came, and the forecast that was made for each on the row before. */
export function pastLines({ unit }: Subject, points: readonly Point[]): Line[] {
  const marks = points.map(({ anomaly, actual }) => (anomaly ? actual : null));
  return [
    { label: 'Actual', colour: 'actual', style: 'thin', values: points.map(({ actual }) => actual) },
    {
      label: `Forecast ${ahead(1, unit)}`,
      colour: 'earlier',
      style: 'thin',
      values: points.map(({ predicted }) => predicted),
    },
    ...(points.some(({ anomaly }) => anomaly)
      ? [{ label: 'Anomaly', colour: 'alarm', style: 'marks' as const, values: marks }]
      : []),
  ];
}

/** A level line across so many points, for each limit that is given. */
export function limitLines({ above, below }: Limit, points: number): Line[] {
  const labels = above !== undefined && below !== undefined ? ['Upper limit', 'Lower limit'] : ['Limit', 'Limit'];
  return [above, below].flatMap((limit, i) =>
    limit === undefined
      ? []
      : [{ label: labels[i], colour: 'alarm', style: 'dashed' as const, values: Array<number>(points).fill(limit) }],
  );
}

/** Each kept incident's stretch of the axis, oldest first. One that is still open runs to the latest row. */
export function incidentShades({ log, axis }: Subject): NonNullable<ChartSpec['shades']> {
  const now = { row: log.lastRow, time: log.last.time };
  const spans = log.episodes.items.map(({ first, last = now }) => axis.of([first, last]).values as [number, number]);
  return { label: 'Incident', colour: 'incident', spans };
}
