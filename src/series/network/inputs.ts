// What the network is told. Every input is a ratio, so that changing the units changes none of them.
import { clamp } from '../../numbers.js';
import type { Family } from '../simple/family.js';
import { KINDS } from '../simple/kinds.js';
import type { SimpleForecasters } from '../simple/simple-forecasters.js';
import { SMOOTHERS } from '../simple/smoothers.js';

// A family's inputs open with four for each smoother: its usual error over the least of all, and over the least of any
// family with that smoother, its recent error over its usual one, and its recent bias. Ratios are logarithms.
export const [USUAL, EXCESS, RECENT, BIAS, DETAILS] = [0, 1, 2, 3, 4].map((i) => i * SMOOTHERS);
/** The smoothers whose distance from the last value is told, and those whose slope is. */
const [LEVELS_TOLD, SLOPES_TOLD] = [
  [1, 2, 4],
  [9, 11, 14],
];
/** The smoothers whose recent error is told over the least that any family has with them. */
const RECENTS_TOLD = [0, 2, 14];
const RECENT_EXCESS = DETAILS + 6 + LEVELS_TOLD.length + SLOPES_TOLD.length;
const KIND = RECENT_EXCESS + RECENTS_TOLD.length;
export const FAMILY_INPUTS = KIND + KINDS.length;
export const [FACTS, STEP_INPUTS] = [23 + 4 * SMOOTHERS, 4];
/** No error counts as less than this share of the series' usual change, since a plain line has none at all. */
const LEAST_ERROR = 1e-3;

/** The network's inputs at one moment. They serve for any step, until enough has happened to take new ones. */
export interface Description {
  /** The numbers of the families that are weighed, and their inputs, one after another. */
  families: number[];
  inputs: Float32Array;
  /** About the series as a whole. */
  facts: Float32Array;
  /** The least usual error, which the network's widths are multiples of, and the rows seen. */
  scale: number;
  rows: number;
}

const logRatio = (a: number, b: number): number => clamp(Math.log(a / b) || 0, -8, 8);
const squashed = (value: number): number => clamp(Math.asinh(value) || 0, -12, 12) / 3;

/** `millis`: the length of a step, NaN if it has none. */
export function describe(simple: SimpleForecasters, millis: number): Description {
  const { habits } = simple;
  const floor = LEAST_ERROR * habits.move * habits.changing;
  const scale = simple.findLeader() + floor;
  const families = simple.shortlist(floor);
  const inputs = new Float32Array(families.length * FAMILY_INPUTS);
  families.forEach((family, i) =>
    describeFamily(simple, simple.families[family], scale, floor, inputs.subarray(i * FAMILY_INPUTS)),
  );
  const best: number[] = [];
  for (let k = 0; k < SMOOTHERS; k++) {
    let least = k;
    for (let at = k; at < inputs.length; at += FAMILY_INPUTS) if (inputs[at] < inputs[least]) least = at;
    for (let at = k; at < inputs.length; at += FAMILY_INPUTS)
      inputs[at + EXCESS] = Math.min(3 * (inputs[at] - inputs[least]), 6);
    best.push(inputs[least], inputs[least + RECENT], inputs[least + BIAS], inputs[k + EXCESS] / 3);
  }
  RECENTS_TOLD.forEach((k, i) => {
    const recents = families.map((_, j) => inputs[j * FAMILY_INPUTS + k] + inputs[j * FAMILY_INPUTS + RECENT + k]);
    const least = Math.min(...recents);
    recents.forEach((recent, j) => (inputs[j * FAMILY_INPUTS + RECENT_EXCESS + i] = Math.min(3 * (recent - least), 6)));
  });
  const facts = Float32Array.from([...factsOf(simple, scale, millis), ...best]);
  return { families, inputs, facts, scale, rows: habits.rows };
}

function describeFamily(
  simple: SimpleForecasters,
  family: Family,
  scale: number,
  floor: number,
  out: Float32Array,
): void {
  const { smoothers } = family;
  const handicap = simple.handicapOf(family);
  for (let k = 0; k < SMOOTHERS; k++) {
    const usual = smoothers.usualError(k) + floor;
    const recent = smoothers.recentError(k) + floor;
    out[USUAL + k] = logRatio(handicap * usual, scale);
    out[RECENT + k] = Math.max(-3, logRatio(recent, usual));
    out[BIAS + k] = smoothers.bias(k) / recent || 0;
  }
  const cycle = simple.cycles.find(({ families }) => families.includes(family));
  const [period, last] = [cycle?.period ?? 1, family.latestLevel(0)];
  out.set(
    [
      Math.log(Math.min(smoothers.rows, 5000)) / 4,
      cycle ? Math.log(Math.min(smoothers.rows / period, 100)) / 2 : 0,
      Math.log(period) / 4,
      Math.log(1 + smoothers.segmentRows) / 4,
      Number(cycle?.nested ?? 0),
      Number(cycle?.overlaid ?? 0),
      ...LEVELS_TOLD.map((k) => squashed((family.latestLevel(k) - last) / scale)),
      ...SLOPES_TOLD.map((k) => squashed((10 * (family.levelAt(k, 1) - family.latestLevel(k))) / scale)),
    ],
    DETAILS,
  );
  out[KIND + KINDS.indexOf(family.kind)] = 1;
}

function factsOf({ habits }: SimpleForecasters, scale: number, millis: number): number[] {
  const { last, low, high, usualError, spread, square } = habits;
  return [
    Math.log(Math.min(habits.rows, 5000)) / 4,
    Math.min(1, 8 / habits.rows),
    Number(!Number.isNaN(millis)),
    clamp(Math.log(millis / 864e5) / 5 || 0, -1.8, 1.2),
    Number(low >= 0),
    habits.zeros,
    habits.recentZeros,
    Math.log(1 + habits.quiet) / 3,
    habits.changing,
    habits.rising,
    squashed((last - low) / scale),
    squashed((high - last) / scale),
    low >= 0 ? Math.min(squashed(habits.size / scale), 2) : 2,
    squashed((last - habits.mean) / scale),
    (last - low) / (high - low) || 0,
    logRatio(habits.move, scale) / 2,
    squashed((3 * habits.error) / scale),
    Math.max(-3, logRatio(habits.presentError, usualError)) / 2,
    Math.max(-3, logRatio(habits.recentError, usualError)) / 2,
    logRatio(usualError, scale) / 2,
    habits.sign,
    habits.skew / square || 0,
    logRatio(square, spread * spread) / 2,
  ];
}

/** About a step that is so many ticks ahead. */
export function stepInputs(ticks: number, { rows }: Description): number[] {
  return [Math.log(ticks) / 3, Math.log(ticks / Math.min(rows, 5000)) / 3, 1 / ticks, Math.min(2, ticks / rows)];
}

/** How far ahead a step is, beside the period of the `i`th family that is described. */
export function cyclesAhead(ticks: number, { inputs }: Description, i: number): number {
  return clamp(Math.log(ticks) - 4 * inputs[i * FAMILY_INPUTS + DETAILS + 2], -4, 2) / 2;
}

/** The network has been trained on steps up to thrice the rows seen, and no further than 4 to this power. */
const FURTHEST_POWER = 5;

/** The furthest step that the network is asked about, as a power of 4. */
export function furthestPower({ rows }: Description): number {
  return clamp(Math.floor(Math.log2(3 * rows) / 2), 2, FURTHEST_POWER);
}
