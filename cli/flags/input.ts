import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ReadOptions } from '../../connectors/files/index.js';
import type { TableOptions } from '../../connectors/files/reading.js';
import { DATE_ORDERS } from '../../src/feed/time/dates.js';
import { wholeNumber } from './values.js';

/** The flags that say how to read a file have the names of the reader's options. */
export type InputFlags = Omit<ReadOptions, 'numeric' | 'onNotice'>;

const MARKS: Record<string, string> = {
  comma: ',',
  point: '.',
  dot: '.',
  semicolon: ';',
  tab: '\t',
  '\\t': '\t',
  space: ' ',
  pipe: '|',
};

function mark(allowed: RegExp, rule: string): (text: string) => string {
  return (text) => {
    const character = Object.hasOwn(MARKS, text) ? MARKS[text] : text;
    if (!allowed.test(character)) throw new InvalidArgumentError(`It must be ${rule}.`);
    return character;
  };
}

export function addInputFlags(command: Command): Command {
  return command
    .optionsGroup('Reading the file (its layout is detected, so these are seldom needed):')
    .option(
      '--separator <char>',
      'what stands between cells: a character, tab or space',
      mark(/^[^"\r\n]$/, 'one character, tab or space'),
    )
    .option('--decimal <mark>', 'the decimal mark: point or comma', mark(/^[.,]$/, 'point or comma'))
    .addOption(new Option('--dates <order>', 'how to read 01/02/2024').choices(DATE_ORDERS))
    .option('--day-numbers', "take times like 45292 for a spreadsheet's days")
    .option('--no-day-numbers', 'take them for plain counts')
    .option('--sheet <name>', "a workbook's sheet, by name or number, or a JSON document's list")
    .option('--encoding <name>', 'the encoding of the text, like cp1251')
    .option('--header-line <n>', 'the line with the column names; 0 for none', wholeNumber(0))
    .option('--no-time', 'take no column for the time')
    .option('--keep-order', "take the rows in the file's order, whatever their times")
    .option('--skip-blank-rows', 'skip empty rows in a file with no time column')
    .option('--lenient', 'warn of bad cells and broken lines and go on, in place of stopping');
}

function flagOf(option: string, value?: string | boolean): string {
  const flag = `--${value === false ? 'no-' : ''}${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
  if (typeof value !== 'string') return flag;
  return `${flag} ${/^[\p{L}\p{N}_.,-]+$/u.test(value) ? value : JSON.stringify(value)}`;
}

/** `keyless` is for a command that has no `--key`. */
export function tableOptions(flags: InputFlags, keyless: boolean): TableOptions {
  const { time, key, missing, separator, decimal, dates, encoding, headerLine, keepOrder, skipBlankRows } = flags;
  return {
    ...{ time, key, missing, separator, decimal, dates, encoding, headerLine, keepOrder, skipBlankRows },
    ...{ timeZone: flags.timeZone, dayNumbers: flags.dayNumbers, sheet: flags.sheet },
    // One bad series must not stop the others.
    lenient: flags.lenient || key !== undefined,
    keyless,
    spell: (option, value) => flagOf(keyless && option === 'key' ? 'series' : option, value),
  };
}
