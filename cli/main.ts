#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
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
const COMMANDS: Record<string, () => Promise<Command>> = {
  forecast: async () => (await import('./commands/forecast.js')).forecastCommand(),
  ask: async () => (await import('./commands/ask.js')).askCommand(),
  backtest: async () => (await import('./commands/backtest.js')).backtestCommand(),
  watch: async () => (await import('./commands/watch.js')).watchCommand(),
  graph: async () => (await import('./commands/graph.js')).graphCommand(),
  kafka: async () => (await import('./commands/kafka.js')).kafkaCommand(),
  simulate: async () => (await import('./commands/simulate.js')).simulateCommand(),
};
// Loading is much of a short run, so only the command that is named is loaded. Help and suggestions need them all.
const named = process.argv[2];
const needed = Object.hasOwn(COMMANDS, named) ? [COMMANDS[named]] : Object.values(COMMANDS);
for (const command of await Promise.all(needed.map((load) => load())))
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
