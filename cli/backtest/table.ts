// A backtest's scores, for a person.
import { columns, count, figure, oneLine } from '../output/terminal.js';
import { ahead, landmarks } from '../summary/wording.js';
import type { Score, Scores } from './scores.js';

const MOST_STEPS = 12;
const MOST_KEYS = 30;
const HEAD = ['MAE', 'Naive MAE', 'Ratio', 'Coverage'];

const percent = (share: number): string => `${Math.round(100 * share)}%`;

function cells({ mae, naiveMae, relativeMae, coverage }: Score): string[] {
  return [
    figure(mae, 3),
    figure(naiveMae, 3),
    relativeMae?.toFixed(2) ?? '-',
    coverage === null ? '-' : percent(coverage),
  ];
}

function margin({ relativeMae }: Score): string {
  if (relativeMae === null) return 'more than';
  if (Math.abs(relativeMae - 1) < 0.005) return 'the same as';
  return `${percent(Math.abs(relativeMae - 1))} ${relativeMae < 1 ? 'less' : 'more'} than`;
}

/** What seasonal naive repeats. */
function repeated({ keys }: Scores): string {
  if (keys.every(({ season }) => season === null)) return 'the last value';
  return keys.length === 1 ? `the last season (${keys[0].season})` : 'the last season or value';
}

function keyLines({ keys }: Scores): string[] {
  const better = keys.filter(({ mae, naiveMae }) => mae < naiveMae).length;
  const rows = keys.slice(0, MOST_KEYS).map((each) => [each.key ?? '', ...cells(each), each.season ?? 'last value']);
  return [
    `It did better than that for ${better.toLocaleString('en')} of ${count(keys.length, 'key')}. The worst come first:`,
    ...columns([['Key', ...HEAD, 'Naive repeats'], ...rows]).map((line) => `  ${line}`),
    ...(keys.length > rows.length
      ? [`  and ${count(keys.length - rows.length, 'more key')}, which --format json lists`]
      : []),
  ];
}

/** `unit` is what one row is: an hour, say. */
export function scoreTable(
  scores: Scores,
  { target, level, unit }: { target: string; level: number; unit: string },
): string {
  const { from, forecasts, mae, coverage, steps, keys } = scores;
  const keyed = keys[0].key !== undefined;
  const rows = (steps.length > MOST_STEPS ? landmarks(steps) : steps).map((each) => [
    ahead(each.step, unit),
    ...cells(each),
  ]);
  const lines = [
    oneLine(
      `Backtest of ${target}: ${count(forecasts, 'forecast')}${from === undefined ? '' : ` from ${from} on`}, each made from earlier rows alone.`,
    ),
    `They were off by ${figure(mae, 3)} on average, which is ${margin(scores)} repeating ${repeated(scores)}.`,
    ...(coverage === null ? [] : [`The ${figure(100 * level)}% intervals held ${percent(coverage)} of the values.`]),
    ...columns([['', ...HEAD], ...rows, ...(steps.length > 1 ? [['All steps', ...cells(scores)]] : [])]).map(
      (line) => `  ${line}`,
    ),
    ...(keyed ? keyLines(scores) : []),
  ];
  return `${lines.join('\n')}\n`;
}
