import type { Step, Term } from '../../src/records.js';
import type { ModelOptions } from '../flags/model.js';
import { columns, count, figure, oneLine } from '../output/terminal.js';
import { byUrgency, crossingText } from './crossing.js';
import type { Tally } from './tally.js';
import { timeWords } from './time-words.js';
import { ahead, DEFAULT_LEVEL, landmarks, rivalName, stepUnit, termText, warmUp } from './wording.js';

const MOST_TERMS = 8;
const MOST_CANDIDATES = 3;
const MOST_STEPS = 6;
const MOST_KEYS = 10;

const percent = (share: number): string => `${figure(100 * share, 2)}%`;

/** A value with enough digits to show differences the size of the errors. */
function valueText(value: number, { model }: Tally): string {
  const extra = Math.ceil(Math.log10(Math.abs(value) / model.rootMeanSquare));
  return figure(value, Number.isFinite(extra) ? Math.min(15, Math.max(4, extra + 2)) : 6);
}

function margin(error: number, rival: number): string {
  const ratio = error / rival;
  if (error === rival || Math.abs(ratio - 1) < 0.005) return 'the same as';
  if (ratio < 1) return `${percent(1 - ratio)} lower than`;
  return Number.isFinite(ratio) ? `${percent(ratio - 1)} higher than` : 'higher than';
}

/** Beside the last season, and beside the last value too wherever that does better. */
function errorLines({ comparison, last }: Tally): string[] {
  const { steps, season, latest } = comparison;
  if (!steps.length) return ['too few values to tell'];
  const unit = stepUnit(last);
  const rows = landmarks(steps).map(({ step, model, rival, lastValue }) => [
    ahead(step, unit),
    figure(model, 3),
    `${margin(model, rival)} ${rivalName(comparison)} (${figure(rival, 3)})` +
      (lastValue < rival ? `, ${margin(model, lastValue)} the last value (${figure(lastValue, 3)})` : ''),
  ]);
  const over = latest ? ` over the latest ${count(latest, 'row')}` : '';
  return [...columns(rows), `(root mean square${over}${season ? `; the season is ${season.name}` : ''})`];
}

function stepCells(
  { step, time, value, lower, upper, percentiles }: Step,
  tally: Tally,
  options: ModelOptions,
): string[] {
  const share = figure(100 * (options.level ?? DEFAULT_LEVEL));
  return [
    ahead(step, stepUnit(tally.last)),
    ...(time === undefined ? [] : [String(time)]),
    valueText(value, tally),
    lower === null || upper === null
      ? ''
      : `(${share}% interval ${valueText(lower, tally)} to ${valueText(upper, tally)})`,
    percentiles?.map((at, i) => `p${options.percentiles?.[i]} ${valueText(at, tally)}`).join(', ') ?? '',
  ];
}

function nextLines(tally: Tally, options: ModelOptions): string[] {
  const { next } = tally.last;
  if (!next.length)
    return [tally.missing === tally.rows ? 'none: no value has come' : "none: it needs the next row's lag-0 inputs"];
  return columns((next.length > MOST_STEPS ? landmarks(next) : next).map((step) => stepCells(step, tally, options)));
}

function limitLines(target: string, { last }: Tally, { timeZone }: ModelOptions): string[] {
  const { crossing, actual, next } = last;
  if (!crossing) return [];
  return [`${target} ${crossingText(crossing, actual, timeWords(last.time, next, stepUnit(last), timeZone))}`];
}

/** The keys that are most likely to pass their limit, and soonest. */
function urgentLines(target: string, tallies: Tally[], options: ModelOptions): string[] {
  const limited = tallies.filter(({ last }) => last.crossing).sort((a, b) => byUrgency(a.last, b.last));
  const likely = limited.filter(({ last }) => last.crossing?.step !== null);
  if (limited.length === 0) return [];
  return [
    `${likely.length.toLocaleString('en')} of ${count(limited.length, 'key')} will likely cross the limit within the horizon.`,
    ...likely
      .slice(0, MOST_KEYS)
      .map((tally) => `  ${oneLine(tally.last.key ?? '')}: ${limitLines(target, tally, options)[0]}`),
  ];
}

function confirmedLines(terms: Term[]): string[] {
  const shown = terms.slice(0, MOST_TERMS);
  const lines = columns(shown.map((term) => [termText(term), term.shape, `strength ${figure(term.strength, 3)}`]));
  if (terms.length > shown.length) lines.push(`and ${terms.length - shown.length} weaker`);
  return lines.length ? lines : ['no term yet: later rows have to bear one out'];
}

function candidateLine(terms: Term[]): string {
  const weaker = terms.length > MOST_CANDIDATES ? ` and ${terms.length - MOST_CANDIDATES} weaker` : '';
  return terms.slice(0, MOST_CANDIDATES).map(termText).join(', ') + weaker || 'none';
}

function anomalyLines(tally: Tally): string[] {
  if (!tally.anomalies) return ['none'];
  const rows = tally.worst.map(({ record: { time, actual, predicted }, line }) => [
    `line ${line}${time === undefined ? '' : ` (${time})`}`,
    `${valueText(actual ?? NaN, tally)}, where ${valueText(predicted ?? NaN, tally)} was forecast`,
  ]);
  return [
    `${tally.anomalies.toLocaleString('en')}${tally.anomalies > rows.length ? ', the largest:' : ':'}`,
    ...columns(rows),
  ];
}

function section(title: string, lines: string[]): string[] {
  return lines.map((line, n) => `  ${(n ? '' : title).padEnd(12)}${line}`);
}

/** What a run on one series has found, for a person. */
export function seriesSummary(target: string, tally: Tally, options: ModelOptions): string {
  const { rows, missing, intervals, covered, last } = tally;
  const confirmed = new Set(last.confirmed.map(termText));
  const candidates = last.model.terms.filter((term) => !confirmed.has(termText(term)));
  const earlier = last.index + 1 - rows;
  const seasons = last.model.seasons?.map(({ name }) => name);
  const early = warmUp(last);
  const notes = [
    missing ? `, ${missing.toLocaleString('en')} with no value` : '',
    earlier > 0 ? `, after ${earlier.toLocaleString('en')} in the saved state` : '',
  ];
  return [
    `Forecast of ${target}: ${count(rows, 'row')}${notes.join('')}`,
    ...section('Warming up', early ? [early] : []),
    ...section('Seasons', seasons ? [seasons.join('; ') || 'none for certain'] : []),
    ...section('Error', errorLines(tally)),
    ...section(
      'Intervals',
      intervals ? [`held ${percent(covered / intervals)} of the values, ${ahead(1, stepUnit(last))}`] : [],
    ),
    ...section('Confirmed', confirmedLines(last.confirmed)),
    ...section('Candidates', [candidateLine(candidates)]),
    ...section('Anomalies', anomalyLines(tally)),
    ...section('Next', nextLines(tally, options)),
    ...section('Limit', limitLines(target, tally, options)),
  ].join('\n');
}

function keyCells(tally: Tally): string[] {
  const { key = '', next, confirmed, model } = tally.last;
  const { farthest } = tally;
  return [
    key,
    tally.rows.toLocaleString('en'),
    model.seasons?.map(({ name }) => name).join('; ') || '-',
    farthest ? figure(farthest.model, 3) : '-',
    farthest ? figure(farthest.rival, 3) : '-',
    tally.anomalies.toLocaleString('en'),
    next.length ? valueText(next[0].value, tally) : '-',
    confirmed.slice(0, 2).map(termText).join(', ') + (confirmed.length > 2 ? ', …' : '') || '-',
  ];
}

/** A table of the longest series. `rows` counts those of evicted keys too. */
export function keysSummary(target: string, tallies: Tally[], rows: number, options: ModelOptions = {}): string {
  const shown = tallies.toSorted((a, b) => b.rows - a.rows).slice(0, MOST_KEYS);
  const scored = tallies.flatMap(({ farthest }) => farthest ?? []);
  const better = scored.filter(({ model, rival }) => model < rival).length;
  const early = tallies.filter(({ last }) => warmUp(last));
  const { horizon, last, comparison } = shown[0];
  const over = comparison.latest ? `, over a key's latest ${count(comparison.latest, 'row')}` : '';
  const head = ['Key', 'Rows', 'Seasons', 'Error', 'Repeating', 'Anomalies', 'Next', 'Confirmed terms'];
  return [
    `Forecast of ${target}: ${count(rows, 'row')}, ${count(tallies.length, 'key')}`,
    `The error ${ahead(horizon, stepUnit(last))} (root mean square${over}) is lower than that of repeating`,
    `the last season, or the last value where there is none, for ${better} of ${count(scored.length, 'key')}.`,
    ...columns([head, ...shown.map(keyCells)]),
    ...(tallies.length > shown.length ? [`and ${count(tallies.length - shown.length, 'more key')}`] : []),
    ...urgentLines(target, tallies, options),
    ...(early.length
      ? [
          `${count(early.length, 'key is', 'keys are')} warming up. For ${oneLine(early[0].last.key ?? '')}, ${warmUp(early[0].last)}.`,
        ]
      : []),
  ].join('\n  ');
}
