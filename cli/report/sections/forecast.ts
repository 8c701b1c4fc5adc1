import { saturate } from '../../../src/numbers.js';
import { chart, folded, note, section, table } from '../blocks.js';
import type { Line, Values } from '../chart-spec.js';
import type { SeriesLog } from '../collect/series-log.js';
import { figure } from '../figure.js';
import { type Content, html, type Markup } from '../markup.js';
import type { TimeAxis } from '../time-axis.js';
import { count } from '../words.js';
import { placeText, type Subject, valueText } from './findings.js';

const ANOMALIES_LISTED = 20;

const ZOOM = html`<div class="zoom" role="group" aria-label="Zoom">
  <button data-zoom="in">Zoom in</button>
  <button data-zoom="out">Zoom out</button>
  <button data-zoom="earlier" aria-label="Earlier">←</button>
  <button data-zoom="later" aria-label="Later">→</button>
  <button data-zoom="latest">Latest</button>
  <button data-zoom="all">All</button>
</div>`;

function thinningNote({ thinning }: SeriesLog): Content {
  if (!thinning) return null;
  return note(`Of every ${count(thinning.stretch, 'row')}, the chart keeps the highest, the lowest and the largest anomaly,
    so more values seem to miss the interval than do. The latest ${count(thinning.latest, 'row')} are all there.`);
}

function anomalyTable(log: SeriesLog): Content {
  const rows = log.anomalies
    .slice(0, ANOMALIES_LISTED)
    .map((point) => [
      placeText(point),
      valueText(point.actual, log),
      valueText(point.predicted, log),
      figure(point.score ?? 0),
    ]);
  const summary = log.tally.anomalies > rows.length ? `The ${rows.length} largest anomalies` : 'The anomalies';
  return rows.length > 0 && folded(summary, table(['Where', 'Actual', 'Forecast', 'Score'], rows));
}

function horizonTable(log: SeriesLog): Content {
  const rows = log.last.next.map(({ step, value, lower, upper }) => [
    step,
    ...[value, lower, upper].map((number) => valueText(number, log)),
  ]);
  return (
    rows.length > 1 && folded(`The next ${rows.length} rows`, table(['Rows ahead', 'Forecast', 'From', 'To'], rows))
  );
}

export function forecastSection({ log, target, level }: Subject, axis: TimeAxis): Markup {
  const { points } = log;
  const { next } = log.last;
  const x = axis.of(points);
  const end = x.values[points.length - 1];
  x.values.push(...next.map(({ step }) => saturate(end + step * axis.step)));

  const past = (read: (point: (typeof points)[number]) => number | null): Values => points.map(read);
  const lines: Line[] = [
    { label: 'Actual', colour: 'actual', style: 'thin', values: past(({ actual }) => actual) },
    {
      label: 'Forecast',
      colour: 'model',
      values: [...past(({ predicted }) => predicted), ...next.map(({ value }) => value)],
    },
    {
      label: 'Anomaly',
      colour: 'alarm',
      style: 'marks',
      values: past(({ anomaly, actual }) => (anomaly ? actual : null)),
    },
  ];
  const bound = (side: 'lower' | 'upper'): Values => [...points, ...next].map((point) => point[side]);
  const band = { label: `${figure(100 * level)}% interval`, lower: bound('lower'), upper: bound('upper') };
  return section(
    'Actual and forecast',
    'Each forecast was made before its row was seen. Drag across the chart to zoom.',
    ZOOM,
    chart(`${target}, actual and forecast`, { x, lines, band, zooms: true, height: 340 }),
    thinningNote(log),
    anomalyTable(log),
    horizonTable(log),
  );
}
