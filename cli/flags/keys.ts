import type { Command } from 'commander';
import type { OperatorFunction } from 'rxjs';
import type { FileRow } from '../../connectors/files/index.js';
import { slants, slantsByKey, type SlantsOptions } from '../../operators/index.js';
import type { Forecast } from '../../src/records.js';
import { UsageError } from '../failure.js';
import { wholeNumber } from './values.js';

export interface KeyFlags {
  key?: string;
  maxKeys?: number;
  idleRows?: number;
}

/** Adds the flags for a file that holds many series. */
export function addKeyFlags(command: Command): Command {
  return command
    .optionsGroup('Many series:')
    .option('--key <column>', 'keep one model for each value of this column; implies --lenient')
    .option(
      '--max-keys <n>',
      'the most models; past it, a new key waits for one to go quiet (default: 10000)',
      wholeNumber(1),
    )
    .option('--idle-rows <n>', 'forget a key that is in none of the latest n rows', wholeNumber(1));
}

export function checkKeyFlags({ key, maxKeys, idleRows }: KeyFlags): void {
  if (key === undefined && (maxKeys ?? idleRows)) throw new UsageError('--max-keys and --idle-rows need --key');
}

/** One model, or with `--key` one for each key. */
export function modelOf(
  { key, maxKeys, idleRows }: KeyFlags,
  options: SlantsOptions<FileRow>,
): OperatorFunction<FileRow, Forecast> {
  return key === undefined ? slants<FileRow>(options) : slantsByKey<FileRow>({ ...options, key, maxKeys, idleRows });
}
