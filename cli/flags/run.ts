import type { Command } from 'commander';
import { addEventFlags } from './events.js';
import { addInputFlags } from './input.js';
import { addPrometheusFlags } from './prometheus.js';
import { wholeNumber } from './values.js';

export const FILE_HELP = 'delimited text, JSON, JSON Lines, .xlsx or Parquet, maybe gzipped; - for standard input';

/** Adds the flags that commands on files share, after those of their own output. Some leave no state and no report. */
export function addRunFlags(command: Command, { saves = true } = {}): Command {
  if (saves) addSavingFlags(command);
  command.option('-q, --quiet', 'show no progress and no summary');
  addPrometheusFlags(command);
  addEventFlags(command);
  if (saves) command.option('--flush', 'with --state, close the last step: no later run adds to it');
  return addInputFlags(command).optionsGroup('Other:').helpOption('-h, --help', 'show this help');
}

function addSavingFlags(command: Command): void {
  command
    .option('--report <file.html>', 'write a visual report, in one file that works offline')
    .option('--state <file>', 'carry on from this file if it exists, and save to it at the end or on Ctrl-C')
    .option('--save-every <rows>', 'also save the state while running, about this often', wholeNumber(1))
    .option('--no-skip', 'learn rows even if the state has had their times');
}
