import { LIMITS } from '../../limits.js';
import { isTable, type OptionReader, requireWithin } from '../../options.js';
import type { RunOptions } from '../../state/run.js';
import type { SeriesName } from './names.js';

/** `n` for the lags 1 to n, or a list. Lag 0 is another series' current value. */
type Lags = number | readonly number[];

type Half<T> = { input: SeriesName<T>; lag: number };

export interface WindowOptions<T = unknown> extends RunOptions {
  /** The series to forecast. It may be left out when there is only one. */
  target?: SeriesName<T>;
  /** The series to forecast from. By default, every numeric field but `time`, from the row where it first appears. */
  inputs?: readonly SeriesName<T>[];
  /** For all inputs, or for each by name. Default 12. */
  lags?: Lags | { readonly [Name in SeriesName<T>]?: Lags };
  /** Pairs of lagged inputs whose joint effect is a candidate term. */
  interactions?: readonly (readonly [Half<T>, Half<T>])[];
  /** The field that holds each row's time: a number, a `Date` or ISO 8601 text. */
  time?: SeriesName<T>;
  /** Whose day and week it is, as an IANA name such as `Europe/Berlin`. It also reads times that have no zone. */
  timeZone?: string;
}

export const WINDOW_OPTIONS = [
  'target',
  'inputs',
  'lags',
  'interactions',
  'time',
  'timeZone',
  'state',
  'onWarning',
] as const;

/** The checked options that shape the model, in one spelling. */
export interface WindowSettings {
  /** `'only'` for the single series that there is, and `'all'` for every series. */
  target: string[] | 'only' | 'all';
  inputs: string[] | null;
  lags: number[];
  lagsByInput: [string, number[]][];
  interactions: { input: string; lag: number }[][];
}

const DEFAULT_LAGS = 12;
const LAGS_RULE = 'a whole number of 0 or more, or a non-empty list of them';

export const isName = (value: unknown): boolean => typeof value === 'string' || Number.isInteger(value);
export const isNameList = (value: unknown): boolean => Array.isArray(value) && value.length > 0 && value.every(isName);
export const nameSet = (names: readonly (string | number)[]): string[] => [...new Set(names.map(String))].sort();
const isLag = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

type Reader = OptionReader<WindowOptions>;

function lagList(reader: Reader, name: string, lags: unknown): number[] {
  const listed = Array.isArray(lags) && lags.length > 0 && lags.every(isLag);
  if (!listed && !isLag(lags)) reader.refuse(name, LAGS_RULE, lags);
  const sorted = [...new Set([lags as Lags].flat())].sort((a, b) => a - b);
  const longest = sorted[sorted.length - 1];
  requireWithin(reader.operator, 'the longest lag', longest, LIMITS.lag, 'lower lags');
  return listed || longest === 0 ? sorted : Array.from({ length: longest }, (_, i) => i + 1);
}

function interactionList(reader: Reader): WindowSettings['interactions'] {
  const isPair = (pair: unknown): boolean =>
    Array.isArray(pair) && pair.length === 2 && pair.every((half) => isName(half?.input) && isLag(half?.lag));
  const rule = 'a list of pairs of { input, lag }';
  const pairs = reader.checked('interactions', rule, (list) => Array.isArray(list) && list.every(isPair)) ?? [];
  return pairs.map((pair) =>
    pair.map(({ input, lag }) => ({ input: String(input), lag: lagList(reader, 'interactions', [lag])[0] })),
  );
}

export function windowSettings(reader: Reader, targets?: WindowSettings['target']): WindowSettings {
  const name = reader.checked('target', 'the name of a series', isName);
  const target = targets ?? (name === undefined ? 'only' : [String(name)]);
  const { lags = DEFAULT_LAGS } = reader.given;
  const byInput = isTable(lags) ? (lags as Record<string, Lags>) : null;
  const named = byInput ? nameSet(Object.keys(byInput)) : [];
  if (byInput && named.length === 0) reader.refuse('lags', LAGS_RULE, lags);
  const inputs = reader.checked('inputs', 'a non-empty list of names', isNameList);
  const settings: WindowSettings = {
    target,
    inputs: inputs ? nameSet(inputs) : byInput ? named : null,
    lags: lagList(reader, 'lags', byInput ? DEFAULT_LAGS : lags),
    lagsByInput: named.map((input) => [input, lagList(reader, `lags.${input}`, byInput?.[input])]),
    interactions: interactionList(reader),
  };
  requireConsistent(reader, settings);
  return settings;
}

/** The series that the options name, targets first, all of which the first row must have. */
export function namedSeries({ target, inputs, interactions }: WindowSettings): string[] {
  const targets = Array.isArray(target) ? target : [];
  const others = nameSet([...(inputs ?? []), ...interactions.flat().map((half) => half.input)]);
  return [...new Set([...targets, ...others])];
}

function requireConsistent(reader: Reader, settings: WindowSettings): void {
  const { target, inputs, lagsByInput, interactions } = settings;
  const time = reader.checked('time', 'the name of a field', isName);
  if (time !== undefined && namedSeries(settings).includes(String(time))) {
    reader.refuse('time', 'a field that is neither the target nor an input', time);
  }
  const stray = lagsByInput.find(([input]) => !inputs?.includes(input));
  if (stray) reader.refuse('lags', `given only for the inputs (${inputs?.join(', ')})`, stray[0]);

  const isTarget = (input: string): boolean => target === 'all' || (target !== 'only' && target.includes(input));
  if (lagsByInput.some(([input, lags]) => isTarget(input) && lags[0] === 0)) {
    reader.refuse('lags', '1 or more for the target, whose current value is what is forecast', reader.given.lags);
  }
  const onlyNow = settings.lags.every((lag) => lag === 0) && interactions.length === 0;
  if (onlyNow && inputs?.every(isTarget))
    reader.refuse('lags', '1 or more when the target is the only input', reader.given.lags);
  const seen = interactions.flat().find(({ input, lag }) => lag === 0 && (target === 'only' || isTarget(input)));
  if (seen) reader.refuse('interactions', 'at lag 1 or more for the target', seen);
}
