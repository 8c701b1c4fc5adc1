// The whole run, with its incidents shaded and listed.
import { count } from '../../output/terminal.js';
import { chart, folded, note, section, table } from '../blocks.js';
import type { ChartSpec } from '../chart-spec.js';
import type { SeriesLog } from '../collect/series-log.js';
import { figure } from '../figure.js';
import { type Content, html, type Markup } from '../markup.js';
import { incidentShades, intervalName, pastLines, type Subject, valueText } from './subject.js';

const INCIDENTS_IN_VIEW = 8;
const ANOMALIES_LISTED = 20;
/** The usual distance between rows is taken from this many of the latest. */
const ROWS_FOR_STEP = 100;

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

function anomalyTable({ log, axis }: Subject): Content {
  const { anomalies } = log.tally;
  const rows = log.anomalies
    .slice(0, ANOMALIES_LISTED)
    .map((point) => [
      axis.text(point),
      valueText(point.actual, log),
      valueText(point.predicted, log),
      figure(point.score ?? 0),
    ]);
  const summary = `${count(anomalies, 'anomaly', 'anomalies')}: single rows that were far from their forecast`;
  return (
    rows.length > 0 &&
    folded(summary, [
      table(['When', 'Actual', 'Forecast', 'Score'], rows),
      anomalies > rows.length && note(`These are the ${rows.length} largest.`),
    ])
  );
}

/** The latest first. */
function incidentList(subject: Subject): Content {
  const { log, axis } = subject;
  const { spans } = incidentShades(subject);
  const items = log.episodes.items
    .map(({ first, closed, reason, message }, i) => {
      const end = closed ? `closed at ${axis.text(closed)}` : html`<b>still open</b>`;
      return html`<li>
        <button data-span="${JSON.stringify(spans[i])}" title="Show it in the chart">${axis.text(first)}</button>
        <span class="note">${reason} · ${end}</span>
        <p><bdi>${message}</bdi></p>
      </li>`;
    })
    .reverse();
  const list = (some: Markup[]): Content =>
    some.length > 0 &&
    html`<ul class="incidents">
      ${some}
    </ul>`;
  const earlier = items.slice(INCIDENTS_IN_VIEW);
  return [
    list(items.slice(0, INCIDENTS_IN_VIEW)),
    earlier.length > 0 && folded(count(earlier.length, 'earlier incident'), list(earlier)),
    log.tally.incidents > items.length && note(`Only the latest ${items.length} are shaded and listed.`),
  ];
}

function sentence({ log }: Subject): Content {
  const episodes = log.episodes.items;
  const total = Math.max(episodes.length, log.tally.incidents);
  if (total === 0) return 'None was found in this run. An incident is a fault that a person should hear of.';
  const open = episodes.filter(({ last }) => !last).length;
  const stillOpen = open > 0 && html`, and <b>${open === 1 ? 'one is' : 'two are'} still open</b>`;
  return html`There ${total === 1 ? 'was' : 'were'} <b>${count(total, 'incident')}</b>${stillOpen}. Choose a time in the
    list to see it up close.`;
}

function spec(subject: Subject): ChartSpec {
  const { log, axis } = subject;
  const { points } = log;
  const latest = axis.of(log.latest(ROWS_FOR_STEP)).values;
  const gaps = latest.slice(1).map((at, i) => at - latest[i]);
  const step = gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? 0;
  return {
    x: axis.of(points),
    lines: pastLines(subject, points),
    band: {
      label: intervalName(subject),
      lower: points.map(({ lower }) => lower),
      upper: points.map(({ upper }) => upper),
    },
    shades: incidentShades(subject),
    overview: { cycle: step * (log.last.model.seasons?.[0]?.period ?? 0) },
    zooms: true,
    height: 240,
  };
}

export function incidentSection(subject: Subject): Markup {
  return section(
    'Incidents',
    sentence(subject),
    ZOOM,
    chart(`${subject.target} over the whole run, with its incidents`, spec(subject)),
    note('Drag across the chart, or use the buttons, to see single rows beside their forecasts.'),
    thinningNote(subject.log),
    incidentList(subject),
    anomalyTable(subject),
  );
}
