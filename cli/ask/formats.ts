// The ways to write the answers. Each gives its text in pieces, so that a long table is never held whole.
import { formatter } from '../../connectors/files/formats.js';
import { columns, count, oneLine } from '../output/terminal.js';
import { ahead, landmarks } from '../summary/wording.js';
import type { Answers, Reply } from './answers.js';
import { forecastCells, forecastHead, overallVerdict, verdict } from './sentences.js';

const MOST_STEPS = 12;
const MOST_KEYS = 30;

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function stepLines({ next, total, crossing, unit }: Reply, answers: Answers): string[] {
  const timed = next[0].time !== undefined;
  const line = (label: string, time: unknown, cells: string[]): string[] => [
    label,
    ...(timed ? [String(time)] : []),
    ...cells,
  ];
  const steps = next.length > MOST_STEPS ? landmarks(next) : next;
  return columns([
    line('', 'Time', forecastHead(answers)),
    ...steps.map((step) => line(ahead(step.step, unit), step.time, forecastCells(step))),
    ...(crossing || next.length === 1 ? [] : [line(`All ${count(next.length, unit)}`, '', forecastCells(total))]),
  ]);
}

function keyLines(answers: Answers): string[] {
  const { briefs, target } = answers;
  const shown = briefs.slice(0, MOST_KEYS);
  const rows = briefs[0].crossing
    ? shown.map((brief) => [brief.key ?? '', `${target} ${verdict(answers.replyOf(brief), answers)}`])
    : [
        ['Key', 'After', ...forecastHead(answers, 'Total')],
        ...shown.map(({ key = '', time = '-', total }) => [key, String(time), ...forecastCells(total)]),
      ];
  const more = briefs.length - shown.length;
  return [...columns(rows), ...(more > 0 ? [`and ${count(more, 'more key')}, which --format json lists`] : [])];
}

function* text(answers: Answers): Generator<string> {
  const first = answers.replyOf(answers.briefs[0]);
  const [sentence, lines] = answers.keyed
    ? [overallVerdict(answers, first), keyLines(answers)]
    : [verdict(first, answers), stepLines(first, answers)];
  yield `${[oneLine(`${answers.target} ${sentence}`), ...indented(lines)].join('\n')}\n`;
}

/** A line for each key and step. */
function* csv(answers: Answers): Generator<string> {
  const line = formatter('csv');
  const timed = answers.briefs.some(({ time }) => time !== undefined);
  for (const brief of answers.briefs) {
    for (const { step, time, value, lower, upper, percentiles = [] } of answers.answerOf(brief).next) {
      const shares = Object.fromEntries(answers.percentiles.map((share, i) => [`p${share}`, percentiles[i]]));
      yield line({
        ...(answers.keyed && { key: brief.key }),
        ...(timed && { time }),
        step,
        value,
        lower,
        upper,
        ...shares,
      });
    }
  }
}

/** A list, with an answer on each line. */
function* json(answers: Answers): Generator<string> {
  for (const [i, brief] of answers.briefs.entries())
    yield `${i === 0 ? '[' : ','}\n${JSON.stringify(answers.answerOf(brief))}`;
  yield '\n]\n';
}

export const ANSWER_FORMATS = { text, csv, json };
