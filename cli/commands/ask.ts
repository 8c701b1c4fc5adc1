import { basename } from 'node:path';
import { Command, Option } from 'commander';
import { scoreSettings } from '../../src/forecast/scoring/score-options.js';
import { limitOf } from '../../src/forecast/slants-options.js';
import type { ModelState, Question } from '../../src/index.js';
import { OptionReader } from '../../src/options.js';
import { Answers } from '../ask/answers.js';
import { ANSWER_FORMATS } from '../ask/formats.js';
import { horizonFlag, type QuestionFlags, startLearning } from '../ask/learning.js';
import { UsageError } from '../failure.js';
import { addKeyFlags } from '../flags/keys.js';
import { addModelFlags, limitFlags } from '../flags/model.js';
import { addRunFlags, FILE_HELP } from '../flags/run.js';
import { checkOutputs, replaceFile } from '../output/output-file.js';
import { Stdout } from '../output/stdout.js';
import { count, say } from '../output/terminal.js';
import { StateFile } from '../run/state-file.js';

interface AskFlags extends QuestionFlags {
  format?: keyof typeof ANSWER_FORMATS;
}

/** A model that is ready to be asked, and what a report calls its rows. */
interface Model {
  state: ModelState;
  title: string;
}

/** The flags that mean something when no row is read. */
const OF_A_STATE = [
  'state',
  'horizon',
  'above',
  'below',
  'level',
  'percentiles',
  'target',
  'format',
  'report',
  'quiet',
];

const EXAMPLES = `
Examples:
  slants ask disk.csv --horizon 90d --above 90 --report disk.html
  slants ask sales.csv --key shop --horizon 4w --format csv > plan.csv
  slants ask --state shops.state --horizon 7d
  slants ask --prometheus http://localhost:9090 --query node_filesystem_avail_bytes --step 1h --horizon 30d --below 1e9

It learns the file, if there is one, and answers from its end for every key. A state alone is only read.`;

export function askCommand(): Command {
  const command = new Command('ask')
    .description('say what is to come: each row, their total, and when a limit will be passed')
    .argument('[file]', FILE_HELP)
    .optionsGroup('The question:');
  for (const option of [horizonFlag(), ...limitFlags()]) command.addOption(option);
  addKeyFlags(addModelFlags(command.optionsGroup('The model:'), ['--anomaly-threshold']))
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <name>', 'how to write the answers (default: text on a terminal, or else json)').choices(
        Object.keys(ANSWER_FORMATS),
      ),
    );
  return addRunFlags(command).addHelpText('after', EXAMPLES).action(answer);
}

/** A bad one is refused before any row is read. */
function questionOf({ horizon, above, below, level, percentiles, target }: AskFlags): Question {
  const question = { horizon, above, below, level, percentiles, series: target };
  const reader = new OptionReader<Question>('ask', question, Object.keys(question) as (keyof Question)[]);
  limitOf(reader);
  scoreSettings(reader);
  return question;
}

async function learned(file: string | undefined, flags: AskFlags): Promise<Model | undefined> {
  const learning = await startLearning(file, flags);
  if (!learning) return undefined;
  const { run, state } = learning;
  let rows = 0;
  await learning.learn(() => rows++);
  await run.finish(() => (rows > 0 ? `Learned ${count(rows, 'row')}.` : 'No new rows.'));
  if (!run.stop.interrupted) run.stop.release();
  // The middle of a file is no place to answer from.
  return run.stop.interrupted && (!run.live || rows === 0) ? undefined : { state, title: run.title };
}

function saved(flags: AskFlags, command: Command): Model {
  if (flags.state === undefined) throw new UsageError('give a file, -, --prometheus or --state');
  checkOutputs(flags.state, { '--report': flags.report });
  const { state, existed } = new StateFile(flags.state);
  if (!existed) throw new Error(`--state ${flags.state} does not exist, and there is no file to learn`);
  const idle = command.options.filter(
    (option) =>
      command.getOptionValueSource(option.attributeName()) === 'cli' && !OF_A_STATE.includes(option.attributeName()),
  );
  if (idle.length > 0)
    say(`note: with no file to learn, these change nothing: ${idle.map(({ long }) => long).join(', ')}`);
  return { state, title: basename(flags.state) };
}

async function answer(file: string | undefined, flags: AskFlags, command: Command): Promise<void> {
  const question = questionOf(flags);
  const model = (file ?? flags.prometheus) === undefined ? saved(flags, command) : await learned(file, flags);
  if (!model) return;
  const answers = new Answers(model.state, question);
  if (flags.report) replaceFile(flags.report, (await import('../report/index.js')).answerReport(model.title, answers));
  const stdout = new Stdout();
  for (const piece of ANSWER_FORMATS[flags.format ?? (process.stdout.isTTY ? 'text' : 'json')](answers)) {
    stdout.add(piece);
    if (stdout.full) await stdout.flush();
    if (stdout.closed) return;
  }
  await stdout.flush();
}
