// What the page opens on: the latest rows, and the forecast of those to come.
import { clamp } from '../../../src/numbers.js';
import { count } from '../../output/terminal.js';
import { crossingText } from '../../summary/crossing.js';
import { timeWords } from '../../summary/time-words.js';
import { ahead, warmUp } from '../../summary/wording.js';
import { chart, folded, note, section, table, warning } from '../blocks.js';
import type { ChartSpec, Values } from '../chart-spec.js';
import { type Content, html, type Markup } from '../markup.js';
import { keyName, name } from '../words.js';
import { incidentShades, intervalName, limitLines, pastLines, type Subject, valueText } from './subject.js';

/** The stretch is a few horizons or turns of the shortest season, within what a phone can show. */
const STRETCH = { horizons: 1.75, cycles: 3, least: 48, most: 200 };
/** A longer table is folded. */
const STEPS_IN_VIEW = 7;

function stretchOf({ log: { last } }: Subject): number {
  const { horizons, cycles, least, most } = STRETCH;
  const wanted = Math.max(
    horizons * last.next.length,
    Math.min(most / 2, cycles * (last.model.seasons?.[0]?.period ?? 0)),
  );
  return Math.round(clamp(wanted, least, Math.max(most, last.next.length)));
}

function sentence(subject: Subject): Content {
  const { log, axis, unit } = subject;
  const { coming } = log;
  if (coming.length === 0) {
    const why = log.tally.missing === log.tally.rows ? 'no value has come' : 'it needs the next row’s lag-0 inputs';
    return `There is no forecast of the next row: ${why}.`;
  }
  const [next] = coming;
  const when = (step: typeof next): string =>
    step.time === undefined ? ahead(step.step, unit) : `for ${axis.text(step)}`;
  const interval =
    next.lower !== null && `, likely between ${valueText(next.lower, log)} and ${valueText(next.upper, log)}`;
  const [low, high] = [-1, 1].map((sign) => coming.reduce((a, b) => (sign * b.value > sign * a.value ? b : a)));
  const [lowest, highest] = [low, high].map(({ value }) => valueText(value, log));
  return [
    html`The forecast ${when(next)} is <b>${valueText(next.value, log)}</b>${interval}. `,
    lowest !== highest &&
      html`Over the next ${count(coming.length, unit)} the highest is <b>${highest}</b>, ${when(high)}.`,
  ];
}

function limitSentence({ log: { last }, target, unit, timeZone }: Subject): Content {
  const { crossing, actual, time, next } = last;
  if (!crossing || next.length === 0) return null;
  return html` ${name(target)} ${crossingText(crossing, actual, timeWords(time, next, unit, timeZone))}`;
}

function spec(subject: Subject): ChartSpec {
  const { log, axis } = subject;
  const { coming } = log;
  const points = log.latest(stretchOf(subject));
  const x = axis.of([...points, ...coming]);
  const blank = points.map(() => null);
  // A single step's interval has no width of its own, so it carries on from those of the rows before.
  const bound = (side: 'lower' | 'upper'): Values =>
    coming.length > 1 ? [...blank, ...coming.map((step) => step[side])] : [...points, ...coming].map((at) => at[side]);
  const lines = pastLines(subject, points);
  if (coming.length > 0)
    lines.splice(2, 0, { label: 'To come', colour: 'model', values: [...blank, ...coming.map(({ value }) => value)] });
  const shades = incidentShades(subject);
  return {
    x,
    lines: [...lines, ...limitLines(log.last.crossing ?? {}, x.values.length)],
    band: { label: intervalName(subject), lower: bound('lower'), upper: bound('upper') },
    shades: { ...shades, spans: shades.spans.filter(([, to]) => to >= x.values[0]) },
    height: 300,
  };
}

function stepTable(subject: Subject): Content {
  const { log, axis, unit, percentiles } = subject;
  const rows = log.coming.map((step) => [
    step.time === undefined ? ahead(step.step, unit) : axis.text(step),
    valueText(step.value, log),
    step.lower === null ? '–' : `${valueText(step.lower, log)} to ${valueText(step.upper, log)}`,
    ...percentiles.map((_, i) => valueText(step.percentiles?.[i] ?? null, log)),
  ]);
  if (rows.length === 0 || (rows.length === 1 && percentiles.length === 0)) return null;
  const all = table(['When', 'Forecast', intervalName(subject), ...percentiles.map((share) => `p${share}`)], rows);
  return rows.length > STEPS_IN_VIEW ? folded(`The next ${count(rows.length, unit)}, as a table`, all) : all;
}

export function outlookSection(subject: Subject): Markup {
  const early = warmUp(subject.log.last);
  const { key } = subject.log.last;
  return section(
    ['What comes next', key !== undefined && [' for ', keyName(key)]],
    [sentence(subject), limitSentence(subject)],
    early && warning(`Warming up: ${early}.`),
    chart(`${subject.target}: the latest rows, and the forecast to come`, spec(subject)),
    subject.axis.clocks && note(subject.axis.clocks),
    stepTable(subject),
  );
}
