import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  type Aggregate,
  AGGREGATES,
  type Duration,
  EMPTY_STEPS,
  isWeeks,
  lengthOf,
  WEEKDAYS,
} from '../../src/feed/events/grid-options.js';
import { isNumber } from '../../src/feed/events/numbers.js';
import { isTimeZone, TIME_ZONE_RULE } from '../../src/feed/time/zone.js';
import type { Horizon } from '../../src/forecast/horizon.js';
import { UsageError } from '../failure.js';
import { names, wholeNumber } from './values.js';

/** The flags that say how events become rows, in files and topics alike. */
export interface EventFlags {
  time?: string | false;
  /** Of a command that forecasts. Known inputs are read this far ahead. */
  horizon?: Horizon;
  key?: string;
  maxKeys?: number;
  timeZone?: string;
  missing?: readonly (string | number)[];
  counter?: string[];
  known?: string[];
  grid?: Duration;
  weekStart?: (typeof WEEKDAYS)[number];
  lateness?: Duration;
  aggregate?: Aggregate;
  empty?: (typeof EMPTY_STEPS)[number];
  maxGap?: number;
  series?: string;
  value?: string;
  flush?: boolean;
  relearn?: boolean;
}

function parseDuration(text: string): Duration {
  const duration = /^[\d.]+$/.test(text) ? Number(text) : text;
  if (lengthOf(duration) >= 0) return duration;
  throw new InvalidArgumentError(
    "It must be a duration like 30s, 5m, 1h, 1d or 1mo, or a number in the time's own units.",
  );
}

function parseTimeZone(text: string): string {
  if (isTimeZone(text)) return text;
  throw new InvalidArgumentError(`It must be ${TIME_ZONE_RULE}.`);
}

/** `-999,NA` is two values, and `-999,99` is one. */
function missingValues(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...(isNumber(text) ? [text] : text.split(',').map((value) => value.trim()))];
}

const fieldOptions = (): Option[] => [
  new Option('--time <name>', "the field that holds each row's time"),
  new Option('--time-zone <name>', 'the zone of days, and of times that name none, like Europe/London').argParser(
    parseTimeZone,
  ),
  new Option('--missing <value>', 'one more spelling of a missing value, like -999; may be repeated').argParser(
    missingValues,
  ),
  new Option('--counter <a,b>', 'series that only grow, and reset: their increase is taken').argParser(names),
];

const gridOptions = (): Option[] => [
  new Option(
    '--grid <step>',
    'gather events into one row for each step of time, like 30s, 5m, 1h, 1d or 1mo',
  ).argParser(parseDuration),
  new Option('--week-start <day>', 'the first day of a grid of weeks (default: thursday)').choices(WEEKDAYS),
  new Option('--lateness <duration>', 'how long a step waits for late events (default: 0)').argParser(parseDuration),
  new Option('--aggregate <how>', "how a step's values are combined (default: mean)").choices(AGGREGATES),
  new Option('--empty <as>', 'what a step with no event is (default: missing; zero for a count)').choices(EMPTY_STEPS),
  new Option('--max-gap <steps>', 'the longest run of empty steps to fill (default: 1000)').argParser(wholeNumber(0)),
  new Option('--series <name>', 'for events like time,sensor,value: the field that names the series'),
  new Option('--value <name>', 'with --series, the field of values (default: the only numeric one, or value)'),
];

/** Adds the flags for events, but for those that the command has already, in its own words. */
export function addEventFlags(command: Command): Command {
  const add = (heading: string, options: Option[]): void => {
    command.optionsGroup(heading);
    for (const option of options) {
      if (!command.options.some(({ long }) => long === option.long)) command.addOption(option);
    }
  };
  const known = new Option('--known <a,b>', 'inputs whose future is known, like a price plan').argParser(names);
  const forecasts = command.options.some(({ long }) => long === '--horizon');
  add('Fields (a name like fields.usage reaches into nested JSON):', [
    ...fieldOptions(),
    ...(forecasts ? [known] : []),
  ]);
  add('Irregular events:', gridOptions());
  return command;
}

export function checkEventFlags(flags: EventFlags): void {
  const { grid, lateness, aggregate, empty, maxGap, series, value, flush } = flags;
  const needsGrid = Object.entries({ lateness, aggregate, empty, 'max-gap': maxGap, series, flush }).find(
    ([, given]) => given !== undefined,
  );
  if (grid === undefined && needsGrid) throw new UsageError(`--${needsGrid[0]} needs --grid`);
  if (grid !== undefined && lengthOf(grid) === 0) throw new UsageError('--grid must be above 0');
  if (flags.weekStart && !isWeeks(grid ?? 0))
    throw new UsageError('--week-start needs a --grid of whole weeks, like 1w');
  if (value !== undefined && series === undefined) throw new UsageError('--value needs --series');
}
