import { Command, InvalidArgumentError, Option } from 'commander';
import { lengthOf } from '../../src/feed/events/grid-options.js';
import type { Horizon } from '../../src/forecast/horizon.js';
import { LIMITS } from '../../src/limits.js';
import type { LaggedInput } from '../../src/records.js';
import { names, numberWhere, repeatable } from './values.js';

type Lags = number | number[];
type Interaction = [LaggedInput, LaggedInput];

/** The flags that `addModelFlags` adds, as commander parses them. */
export interface ModelFlags {
  target?: string;
  inputs?: string[];
  lags?: { input?: string; lags: Lags }[];
  time?: string;
  horizon?: Horizon;
  above?: number;
  below?: number;
  seasons?: number[];
  percentiles?: number[];
  min?: number;
  max?: number;
  /** `addEventFlags` adds this and `known`. */
  timeZone?: string;
  known?: string[];
  relearn?: boolean;
  level?: number;
  anomalyThreshold?: number;
  forgetting?: number;
  method?: 'auto' | 'paper';
  interaction?: Interaction[];
}

/** Options of `slants()`. Those whose flag was not given are left out. */
export interface ModelOptions extends Omit<ModelFlags, 'lags' | 'interaction'> {
  lags?: Lags | Record<string, Lags>;
  interactions?: Interaction[];
}

const DEFAULT_LAGS = 12;
/** Stops a mistyped range before it is spelt out. The model has its own, lower limit. */
const WIDEST_RANGE = 1e6;

/** `24` is lags 1 to 24; `1-3,24` is a list; `0` is the current value alone. */
export function parseLags(text: string): Lags {
  if (/^\d+$/.test(text)) return Number(text) || [0];
  return text
    .replace(/,$/, '')
    .split(',')
    .flatMap((part) => {
      const [, first, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(part) ?? [];
      const length = Number(last) - Number(first) + 1;
      if (!(length >= 1 && length <= WIDEST_RANGE))
        throw new InvalidArgumentError('It must be a count like 24, or a list of lags like 1-3,24.');
      return Array.from({ length }, (_, i) => Number(first) + i);
    });
}

function parseInputLags(text: string): { input?: string; lags: Lags } {
  const at = text.lastIndexOf('=');
  return { input: at > 0 ? text.slice(0, at).trim() : undefined, lags: parseLags(text.slice(at + 1)) };
}

function parseInteraction(text: string): Interaction {
  const match = /^(.+?)@(\d+)\s*[,*]\s*(.+)@(\d+)$/.exec(text.trim());
  if (!match) throw new InvalidArgumentError('It must be two inputs with their lags, like temp@1,wind@2.');
  return [
    { input: match[1], lag: Number(match[2]) },
    { input: match[3], lag: Number(match[4]) },
  ];
}

const numbersWhere =
  (rule: string, holds: (value: number) => boolean): ((text: string) => number[]) =>
  (text) =>
    names(text).map((part) => numberWhere(rule, holds)(part));
const parsePeriods = numbersWhere('none, or periods in rows of 2 or more, like 24,168', (period) => period >= 2);
const parseBound = numberWhere('a number', Number.isFinite);

export function parseHorizon(text: string): Horizon {
  if (lengthOf(text) > 0) return text;
  const rule = `a whole number of rows from 1 to ${LIMITS.horizon}, or a duration like 90m, 12h, 30d or 6mo`;
  return numberWhere(rule, (rows) => Number.isInteger(rows) && rows >= 1 && rows <= LIMITS.horizon)(text);
}

export const limitFlags = (): Option[] => [
  new Option('--above <n>', 'foresee whether and when the series will rise past this limit').argParser(parseBound),
  new Option('--below <n>', 'the same, for a fall').argParser(parseBound),
];

export const parseForgetting = numberWhere('above 0 and at most 1, like 0.998', (value) => value > 0 && value <= 1);

export const seasonsFlag = (): Option =>
  new Option(
    '--seasons <periods>',
    'the periods of the cycles in rows, like 24,168, or none (default: they are found)',
  ).argParser((text) => (text === 'none' ? [] : parsePeriods(text)));

/** Adds the flags that describe a model, but for those that the command has already or has no use for. */
export function addModelFlags(command: Command, unused: readonly string[] = []): Command {
  const leftOut = [...unused, ...command.options.map(({ long }) => long)];
  for (const option of modelFlags()) if (!leftOut.includes(option.long)) command.addOption(option);
  return command;
}

function modelFlags(): readonly Option[] {
  const [above, below] = limitFlags();
  return new Command()
    .option('--target <name>', 'the series to forecast (needed when there are several)')
    .option('--inputs <a,b>', 'the series to forecast from (default: all, the target included)', names)
    .option(
      '--lags <lags>',
      `how far to look back: 24 for lags 1 to 24, a list like 1-3,24, or temp=0-2 for one input; may be repeated (default: ${DEFAULT_LAGS})`,
      repeatable(parseInputLags),
    )
    .option('--time <name>', "the column or field that holds each row's time")
    .option('--horizon <n>', 'how far ahead to forecast: rows, or a duration like 30d (default: 1)', parseHorizon)
    .addOption(above)
    .addOption(below)
    .addOption(seasonsFlag())
    .option(
      '--percentiles <list>',
      'percentiles to give for each step, like 10,50,90',
      numbersWhere('numbers between 0 and 100, like 10,50,90', (value) => value > 0 && value < 100),
    )
    .option('--min <n>', 'forecast nothing lower (default: 0 for a series that has never been negative)', parseBound)
    .option('--max <n>', 'forecast nothing higher', parseBound)
    .option(
      '--level <p>',
      'the share of values that the interval should hold (default: 0.9)',
      numberWhere('between 0 and 1, like 0.9', (value) => value > 0 && value < 1),
    )
    .option(
      '--anomaly-threshold <score>',
      'flag errors above this many robust standard deviations (default: 4.5)',
      numberWhere('a number above 0', (value) => value > 0),
    )
    .option(
      '--forgetting <f>',
      "a row's weight is f to the power of its age (default: a blend of long and short memories)",
      parseForgetting,
    )
    .addOption(
      new Option('--method <name>', "'paper' is the published algorithm, unchanged (default: auto)").choices([
        'auto',
        'paper',
      ]),
    )
    .option(
      '--interaction <a@1,b@2>',
      'let two lagged inputs act together; may be repeated',
      repeatable(parseInteraction),
    )
    .option('--relearn', 'rebuild a model that was saved with other flags from the rows that it keeps').options;
}

/** Lags given for named inputs add those inputs; the others, or else the target, get the unnamed lags. */
function lagOptions({ lags: given = [], inputs, target }: ModelFlags): Pick<ModelOptions, 'lags' | 'inputs'> {
  const general = given.findLast(({ input }) => input === undefined)?.lags;
  if (given.every(({ input }) => input === undefined)) return { lags: general, inputs };
  const others = inputs ?? (target === undefined ? [] : [target]);
  const lags = Object.fromEntries([
    ...others.map((input) => [input, general ?? DEFAULT_LAGS] as const),
    ...given.flatMap(({ input, lags }) => (input === undefined ? [] : [[input, lags] as const])),
  ]);
  return { lags, inputs: Object.keys(lags) };
}

/** The options of `slants()` that the flags come to. */
export function modelOptions(flags: ModelFlags): ModelOptions {
  const { target, time, timeZone, horizon, seasons, known, percentiles, min, max, level, anomalyThreshold } = flags;
  const { forgetting, method, interaction: interactions, relearn, above, below } = flags;
  const all = {
    ...{ target, ...lagOptions(flags), time, timeZone, horizon, above, below, seasons, known },
    ...{ percentiles, min, max, level, anomalyThreshold, forgetting, method, interactions, relearn },
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}
