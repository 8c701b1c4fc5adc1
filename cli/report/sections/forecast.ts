import { saturate } from '../../../src/numbers.js';
import { chart, folded, note, section, table } from '../blocks.js';
import type { ChartSpec, Line, Values } from '../chart-spec.js';
import type { Point, SeriesLog } from '../collect/series-log.js';
import { figure } from '../figure.js';
import { type Content, html, type Markup } from '../markup.js';
import type { TimeAxis } from '../time-axis.js';
import { count } from '../words.js';
import { placeText, type Subject, valueText } from './findings.js';

const ANOMALIES_LISTED = 20;
const CLOSE_UP = 90;

const ZOOM = html`<div class="zoom" role="group" aria-label="Zoom">
  <button data-zoom="in" aria-label="Zoom in">+</button>
  <button data-zoom="out" aria-label="Zoom out">−</button>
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
  const summary = log.tally.anomalies > rows.length ? `The ${rows.length} largest anomalies` : 'List of anomalies';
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

/** The points, and after them the forecasts of the rows to come. */
function forecastSpec({ log, level }: Subject, points: Point[], axis: TimeAxis): Omit<ChartSpec, 'height'> {
  const { next } = log.last;
  const x = axis.of(points);
  const end = x.values[points.length - 1];
  x.values.push(...next.map(({ step }) => saturate(end + step * axis.step)));

  const lines: Line[] = [
    { label: 'Actual', colour: 'actual', style: 'thin', values: points.map(({ actual }) => actual) },
    { label: 'Forecast', colour: 'model', values: points.map(({ predicted }) => predicted) },
  ];
  if (next.length > 0) {
    lines.push({
      label: 'To come',
      colour: 'linear',
      values: [...points.map(() => null), ...next.map(({ value }) => value)],
    });
  }
  if (points.some(({ anomaly }) => anomaly)) {
    lines.push({
      label: 'Anomaly',
      colour: 'alarm',
      style: 'marks',
      values: points.map(({ anomaly, actual }) => (anomaly ? actual : null)),
    });
  }
  const bound = (side: 'lower' | 'upper'): Values => [...points, ...next].map((point) => point[side]);
  return {
    x,
    lines,
    band: { label: `${figure(100 * level)}% interval`, lower: bound('lower'), upper: bound('upper') },
  };
}

export function forecastSection(subject: Subject, axis: TimeAxis): Markup {
  const { log, target } = subject;
  const { points } = log;
  const closeUp = points.length > 3 * CLOSE_UP && [
    html`<h3>The latest ${CLOSE_UP} rows</h3>`,
    chart(`${target} in the latest rows`, { ...forecastSpec(subject, points.slice(-CLOSE_UP), axis), height: 220 }),
  ];
  return section(
    'Actual and forecast',
    'Each forecast was made before its row was seen. To zoom, drag across the chart or use the buttons.',
    ZOOM,
    chart(`${target}, actual and forecast`, { ...forecastSpec(subject, points, axis), zooms: true, height: 300 }),
    thinningNote(log),
    anomalyTable(log),
    closeUp,
    horizonTable(log),
  );
}
