import { Command, Option } from 'commander';
import { horizonFlag, type QuestionFlags, startLearning } from '../ask/learning.js';
import { scoresOf } from '../backtest/scores.js';
import { parseStart, type Start, startsAt } from '../backtest/start.js';
import { scoreTable } from '../backtest/table.js';
import { Trials } from '../backtest/trials.js';
import { UsageError } from '../failure.js';
import { addKeyFlags } from '../flags/keys.js';
import { addModelFlags } from '../flags/model.js';
import { addRunFlags, FILE_HELP } from '../flags/run.js';
import { count } from '../output/terminal.js';
import { DEFAULT_LEVEL } from '../summary/wording.js';

interface BacktestFlags extends QuestionFlags {
  from?: Start;
  format?: 'text' | 'json';
}

const UNUSED = ['--above', '--below', '--percentiles', '--anomaly-threshold', '--relearn'];

const EXAMPLES = `
Examples:
  slants backtest sales.csv --horizon 4w
  slants backtest shops.csv --key shop --horizon 7d --from 2024-06-01 --format json

It goes through the file once, and asks at rows along the way what slants ask would have answered then.`;

export function backtestCommand(): Command {
  const command = new Command('backtest')
    .description('score the forecasts that would have been made, by step and by key')
    .argument('[file]', FILE_HELP)
    .optionsGroup('The test:')
    .addOption(horizonFlag())
    .option(
      '--from <time>',
      "the first time to forecast, or with no time column a row's number (default: half way through each series)",
      parseStart,
    )
    .optionsGroup('The model:');
  addKeyFlags(addModelFlags(command, UNUSED))
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <name>', 'how to write the scores (default: text on a terminal, or else json)').choices([
        'text',
        'json',
      ]),
    );
  return addRunFlags(command, { saves: false }).addHelpText('after', EXAMPLES).action(backtest);
}

async function backtest(file: string | undefined, flags: BacktestFlags): Promise<void> {
  const learning = await startLearning(file, flags);
  if (!learning) return;
  const { run, feed, state } = learning;
  const { horizon, from, level = DEFAULT_LEVEL } = flags;
  if (typeof from === 'string' && feed.time === undefined)
    throw new UsageError(
      `--from ${from} needs a time column, and none was found. Give a row's number, or name one with --time.`,
    );

  const trials = new Trials(state, horizon, from === undefined ? () => true : startsAt(from, flags.timeZone));
  let rows = 0;
  let lastTime: Start | undefined;
  await learning.learn((record) => {
    rows++;
    lastTime = record.time ?? lastTime;
    trials.add(record);
  });
  const scores = scoresOf(trials.series, ({ row }, series) => from !== undefined || 2 * (row + 1) >= series.rows);
  if (scores) {
    const { target } = feed;
    const { unit } = trials.series.reduce((a, b) => (b.rows > a.rows ? b : a));
    const asText = (flags.format ?? (process.stdout.isTTY ? 'text' : 'json')) === 'text';
    run.stdout.add(
      asText
        ? scoreTable(scores, { target, level, unit })
        : `${JSON.stringify({ target, horizon, level, ...scores }, null, 2)}\n`,
    );
  } else if (!run.stop.interrupted) {
    if (trials.refusal && trials.series.every((series) => series.trials.length === 0)) throw trials.refusal;
    const end = lastTime === undefined ? `there are ${count(rows, 'row')}` : `the last time is ${lastTime}`;
    throw run.failure(
      from === undefined
        ? 'there are too few values to score a forecast'
        : `no value from ${from} on could be scored: ${end}`,
    );
  }
  await run.finish(() => `Learned ${count(rows, 'row')}.`);
}
