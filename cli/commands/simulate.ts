import { Argument, Command, Option } from 'commander';
import { type Format, formatter } from '../../connectors/files/formats.js';
import { type Experiment, simulate } from '../../src/simulate.js';
import { numberWhere, wholeNumber } from '../flags/values.js';
import { Stdout } from '../output/stdout.js';

interface SimulateFlags {
  rows: number;
  seed: number;
  format: Format;
}

const EXAMPLES = `
Experiments:
  stationary  x2 is a curve of x1 at lag 1 plus a line of x1 at lag 7, with noise of variance 0.04
  change      the same until row 500, and two other curves from then on
  network     nine series that drive one another at lags 1 and 2

Examples:
  slants simulate stationary --rows 5000 > series.csv
  slants simulate change | slants forecast - --target x2 --lags 8`;

const parseSeed = numberWhere('a whole number from 0 to 4294967295', (value) => value === value >>> 0);

export function simulateCommand(): Command {
  return new Command('simulate')
    .description("write the rows of one of the SLANTS paper's synthetic experiments")
    .addArgument(new Argument('<experiment>', 'see below').choices(['stationary', 'change', 'network']))
    .option('--rows <n>', 'how many rows to write', wholeNumber(1), 1000)
    .option('--seed <n>', 'the same seed gives the same rows', parseSeed, 1)
    .addOption(new Option('--format <name>', 'how to write the rows').choices(['csv', 'jsonl']).default('csv'))
    .addHelpText('after', EXAMPLES)
    .action(write);
}

async function write(experiment: Experiment, { rows, seed, format }: SimulateFlags): Promise<void> {
  const stdout = new Stdout();
  const line = formatter(format);
  for (const row of simulate(experiment, rows, seed)) {
    stdout.add(line(row));
    if (stdout.full) await stdout.flush();
    if (stdout.closed) return;
  }
  await stdout.flush();
}
