// One series: where it stands, and a chart of its recent past and its forecast.
import type { Detail } from '../../connectors/server/views.js';
import type { RowPlace } from '../../src/records.js';
import { count } from '../output/terminal.js';
import { chart, note, warning } from '../report/blocks.js';
import type { ChartSpec, Line, Values } from '../report/chart-spec.js';
import { digitsFor, figure } from '../report/figure.js';
import { type Content, html } from '../report/markup.js';
import { limitLines } from '../report/sections/subject.js';
import { type TimeAxis, timeAxis } from '../report/time-axis.js';
import { name } from '../report/words.js';
import { crossingText } from '../summary/crossing.js';
import { timeWords } from '../summary/time-words.js';
import { unitOf } from '../summary/wording.js';
import { capitalised, keyName, placeText } from './words.js';

type Place = Parameters<TimeAxis['text']>[0];

/** JSON has made null of NaN. */
const unitIn = ({ calendar }: Detail): string => unitOf({ ...calendar, millis: calendar.millis ?? NaN });

/** A value, with enough digits to show differences the size of the next interval. */
export function valueText(value: number, { answer }: Detail): string {
  const { lower = null, upper = null } = answer?.next[0] ?? {};
  return figure(value, lower === null || upper === null || upper === lower ? 3 : digitsFor(value, upper - lower));
}

function placesOf({ past, answer, reading }: Detail): Place[] {
  const isDated = past.at(-1)?.time !== undefined;
  const coming = answer?.next.map(({ step, time }) => ({
    row: reading.index + step,
    time: isDated ? time : undefined,
  }));
  return [...past.map(({ row, time }) => ({ row, time })), ...(coming ?? [])];
}

/** An incident that is open runs to the latest row. */
function shadesOf({ stories, reading }: Detail, axis: TimeAxis, start: number): ChartSpec['shades'] {
  const at = ({ index: row, time }: RowPlace): number => axis.of([{ row, time }]).values[0];
  const spans = stories.flatMap(({ opening, closing }): [number, number][] => {
    const first = (opening ?? closing)?.first as RowPlace;
    const end = Math.max(at(first), at(closing?.last ?? reading));
    return end >= start ? [[at(first), end]] : [];
  });
  // A fault and a limit's warning may overlap, and two tints would hide the line.
  const merged: typeof spans = [];
  for (const [from, to] of spans.sort(([a], [b]) => a - b)) {
    const last = merged.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else merged.push([from, to]);
  }
  return { label: 'Incident', colour: 'incident', spans: merged };
}

function specOf(detail: Detail, axis: TimeAxis): ChartSpec {
  const { past, answer, level } = detail;
  const next = answer?.next ?? [];
  const x = axis.of(placesOf(detail));
  const bound = (side: 'lower' | 'upper'): Values => [...past, ...next].map((point) => point[side]);
  const lines: Line[] = [
    { label: 'Actual', colour: 'actual', style: 'thin', values: past.map(({ actual }) => actual) },
    { label: 'Expected', colour: 'earlier', style: 'thin', values: past.map(({ predicted }) => predicted) },
    { label: 'To come', colour: 'model', values: [...past.map(() => null), ...next.map(({ value }) => value)] },
  ];
  const drawn = lines.filter(({ values }, i) => i === 0 || values.some((value) => value !== null));
  return {
    x,
    lines: [...drawn, ...limitLines(answer?.crossing ?? {}, x.values.length)],
    band: { label: `${figure(100 * level)}% interval`, lower: bound('lower'), upper: bound('upper') },
    shades: shadesOf(detail, axis, x.values[0]),
    height: 300,
  };
}

function readingSentence(detail: Detail): Content {
  const { reading, timeZone } = detail;
  const { actual, predicted, lower, upper } = reading;
  const text = (value: number): string => valueText(value, detail);
  const was = actual === null ? 'had no value' : html`was <b>${text(actual)}</b>`;
  const interval = lower !== null && upper !== null && ` (${text(lower)} to ${text(upper)})`;
  const expected = predicted !== null && html`, where ${text(predicted)}${interval} was expected`;
  return html`At ${placeText(reading, timeZone)} it ${was}${expected}.`;
}

function crossingSentence(detail: Detail): Content {
  const { answer, reading, timeZone } = detail;
  if (!answer?.crossing) return null;
  const words = timeWords(answer.time, answer.next, unitIn(detail), timeZone);
  return html` <b>It ${crossingText(answer.crossing, reading.actual, words)}</b>`;
}

export function outlook(detail: Detail): Content {
  const { key, target, past, refusal, rowsNeeded, timeZone } = detail;
  const axis = timeAxis(placesOf(detail), timeZone);
  return [
    html`<h2>${name(target)}${key !== undefined && [' of ', keyName(key)]}</h2>`,
    html`<p class="lead">${readingSentence(detail)}${crossingSentence(detail)}</p>`,
    refusal && warning(html`No forecast: <bdi>${refusal}</bdi>.`),
    rowsNeeded > 0 && warning(`Warming up: the full model needs ${count(rowsNeeded, 'more row')}.`),
    past.length > 0 && chart(`${capitalised(target)}: the latest rows, and the forecast`, specOf(detail, axis)),
    axis.clocks && note(axis.clocks),
  ];
}
