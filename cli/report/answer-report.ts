// The `--report` of `ask`: each key's forecast after its latest rows, with the limit.
import { clamp } from '../../src/numbers.js';
import type { Step } from '../../src/records.js';
import type { Answers, Reply } from '../ask/answers.js';
import { forecastCells, forecastHead, intervalName, overallVerdict, verdict } from '../ask/sentences.js';
import { count } from '../output/terminal.js';
import { ahead } from '../summary/wording.js';
import { chart, findings, folded, note, section, table } from './blocks.js';
import type { ChartSpec } from './chart-spec.js';
import type { Place } from './collect/series-log.js';
import { Extremes } from './collect/thinning.js';
import { document } from './document.js';
import { type Content, html } from './markup.js';
import { limitLines } from './sections/subject.js';
import { type TimeAxis, timeAxis } from './time-axis.js';
import { keyName, name } from './words.js';

const KEYS_DRAWN = 50;
/** The past that is drawn is as long as the horizon, within these numbers of rows. */
const PAST = { least: 60, most: 1500 };
/** A longer forecast is drawn by the highest and lowest step of this many stretches, and has no table. */
const MOST_STRETCHES = 1000;

const placeOf = ({ step, time }: { step: number; time?: Step['time'] | null }): Place => ({
  row: step,
  time: time ?? undefined,
});

function thinned(next: Step[]): Step[] {
  const extremes = new Extremes<Step>(MOST_STRETCHES, [({ value }) => value, ({ value }) => -value]);
  for (const step of next) extremes.add(step);
  return [...new Set([next[0], ...extremes.items, next[next.length - 1]])].sort((a, b) => a.step - b.step);
}

/** Where a crossing is likely, the stretch in which it should come. */
function crossingShades({ crossing, next }: Reply, axis: TimeAxis): ChartSpec['shades'] {
  if (!crossing?.earliest || crossing.step === null) return undefined;
  const ends = [crossing.earliest, crossing.latest ?? next[next.length - 1]].map(placeOf);
  return { label: 'When it should cross', colour: 'incident', spans: [axis.of(ends).values as [number, number]] };
}

function stepTable({ next, unit }: Reply, answers: Answers, axis: TimeAxis): Content {
  if (next.length > MOST_STRETCHES) return note(html`<code>--format csv</code> lists all ${count(next.length, unit)}.`);
  const when = (step: Step): string => (step.time === undefined ? ahead(step.step, unit) : axis.text(placeOf(step)));
  const rows = next.map((step) => [when(step), ...forecastCells(step)]);
  return folded(`The next ${count(next.length, unit)}, as a table`, table(['When', ...forecastHead(answers)], rows));
}

function drawing(reply: Reply, answers: Answers): Content {
  const past = reply.past(clamp(reply.next.length, PAST.least, PAST.most));
  const next = thinned(reply.next);
  const places = [...past, ...next].map(placeOf);
  const axis = timeAxis(places, answers.timeZone);
  // The forecast starts from the last value, so that even one step has a line and a band.
  const coming = (of: 'value' | 'lower' | 'upper'): (number | null)[] => [
    ...past.map(({ step, actual }) => (step === 0 && next[0][of] !== null ? actual : null)),
    ...next.map((step) => step[of]),
  ];
  const spec: ChartSpec = {
    x: axis.of(places),
    lines: [
      { label: 'Actual', colour: 'actual', style: 'thin', values: past.map(({ actual }) => actual) },
      { label: 'Forecast', colour: 'model', values: coming('value') },
      ...limitLines(reply.crossing ?? {}, places.length),
    ],
    band: { label: intervalName(answers), lower: coming('lower'), upper: coming('upper') },
    shades: crossingShades(reply, axis),
    height: answers.keyed ? 240 : 340,
  };
  return [
    chart(`${answers.target}: the latest rows, and the forecast to come`, spec),
    axis.clocks && note(axis.clocks),
    stepTable(reply, answers, axis),
  ];
}

export function answerReport(title: string, answers: Answers): string {
  const { briefs, target, keyed } = answers;
  const sentence = (rest: string): Content => html`${name(target)} ${rest}`;
  const first = answers.replyOf(briefs[0]);
  const keySections = (): Content =>
    briefs.slice(0, KEYS_DRAWN).map((brief) => {
      const reply = answers.replyOf(brief);
      return section(keyName(brief.key ?? ''), sentence(verdict(reply, answers)), drawing(reply, answers));
    });
  const body = keyed
    ? [
        findings([
          sentence(overallVerdict(answers, first)),
          first.crossing && briefs.length > 1 && 'The most urgent come first.',
          briefs.length > KEYS_DRAWN &&
            html`The first ${KEYS_DRAWN} are drawn. <code>--format csv</code> and <code>--format json</code> list them
              all.`,
        ]),
        keySections(),
      ]
    : [findings([sentence(verdict(first, answers))]), drawing(first, answers)];
  return document(title, html`Forecast of <bdi>${target}</bdi>`, body);
}
