#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { askCommand } from './commands/ask.js';
import { backtestCommand } from './commands/backtest.js';
import { forecastCommand } from './commands/forecast.js';
import { graphCommand } from './commands/graph.js';
import { kafkaCommand } from './commands/kafka.js';
import { simulateCommand } from './commands/simulate.js';
import { watchCommand } from './commands/watch.js';
import { exitCodeOf, messageOf } from './failure.js';
import { say } from './output/terminal.js';

const { version } = createRequire(import.meta.url)('rx-slants/package.json') as { version: string };

const EXAMPLES = `
Examples:
  slants forecast demand.csv --target demand --lags 24
  slants ask disk.csv --horizon 90d --above 90
  slants backtest sales.csv --horizon 4w
  slants watch hosts.csv --target cpu --key host
  slants graph plant.csv --lags 3 --report plant.html
  slants simulate change | slants forecast - --target x2 --lags 8

Exit codes: 0; 1 for bad data or a failure; 2 for bad usage.`;

const program = new Command('slants')
  .description('Forecast, watch and understand a numeric feed, row by row.')
  .version(version)
  .addHelpText('after', EXAMPLES)
  .exitOverride();
const COMMANDS = [
  forecastCommand,
  askCommand,
  backtestCommand,
  watchCommand,
  graphCommand,
  kafkaCommand,
  simulateCommand,
];
for (const command of COMMANDS.map((make) => make()))
  program.addCommand(command.exitOverride().showHelpAfterError(`See slants ${command.name()} --help.`));

// A failed write is dealt with where it is made. Unheard, it would end the process with a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    say(`error: ${messageOf(error)}`);
    process.exitCode = exitCodeOf(error);
  }
}
// An input that is still open must not keep the process alive. Commands have flushed their own output.
process.stderr.write('', () => process.exit());
