// Fits the effects of known inputs on the kept rows. The seasons and the slow level are first taken out of the target
// and of every column alike, so that an input gets no credit for what is forecast anyway.
import { clamp, dot, quantile } from '../../numbers.js';
import { phaseOf } from '../simple/profile.js';
import { validatedRidge } from './ridge.js';

/** A curve gets one more knot for this many rows, up to the most. */
const ROWS_PER_KNOT = 40;
const MOST_KNOTS = 6;
/** Rows for each input, before an effect may also follow the input's recent mean, and vary with the season. */
const ROWS_FOR_DETAIL = 150;
/** With more inputs than this, no effect has those details, and a curve has few knots. */
const MOST_DETAILED = 6;
/** The fits to choose from, by the rows that the ridge counts as on an input's line, on its bends and on its details. */
const RIDGES = [
  [Infinity, Infinity, Infinity],
  [0.3, Infinity, Infinity],
  [0.3, 300, 3000],
  [0.3, 20, 200],
  [0.3, 0.3, 10],
];
/** A curve goes on straight past its last knot, for this share of its range. */
const REACH = 0.3;

/** The effect of one input: the sum of three piecewise straight curves, all 0 at the input's median. */
export interface Effect {
  knots: number[];
  median: number;
  /** At each knot: the curve of the input, that of its recent mean, and that which the season's shape multiplies. */
  curves: number[][];
  /** The unit of that shape. */
  shapeSize: number;
  /** The input's own mean at each phase of a period, and how much of an offset from it lasts a row. */
  period: number;
  usual: number[];
  lasting: number;
}

interface KnownRows {
  readonly values: readonly number[];
  readonly ticks: readonly number[];
  readonly shapes: readonly number[];
  /** For each input, its values and its recent means. */
  readonly inputs: readonly (readonly number[])[];
  readonly means: readonly (readonly number[])[];
}

function curveAt(knots: readonly number[], curve: readonly number[], x: number): number {
  const last = knots.length - 1;
  const reach = REACH * (knots[last] - knots[0]);
  let i = 1;
  while (i < last && x > knots[i]) i++;
  const share = (clamp(x, knots[0] - reach, knots[last] + reach) - knots[i - 1]) / (knots[i] - knots[i - 1]);
  return curve[i - 1] + share * (curve[i] - curve[i - 1]);
}

export function effectOf({ knots, curves, shapeSize }: Effect, input: number, mean: number, shape: number): number {
  if (curves.length === 0) return 0;
  const plain = curveAt(knots, curves[0], input);
  if (curves.length === 1) return plain;
  return plain + curveAt(knots, curves[1], mean) + curveAt(knots, curves[2], input) * clamp(shape / shapeSize, -4, 4);
}

/**
 * Each input's effect. One that never changed in these rows has no curves. `period` is 1 for no season, and what moves
 * more slowly than `span` rows is left to the level.
 */
export function fitEffects(rows: KnownRows, period: number, span: number): Effect[] {
  const { values, ticks, shapes, inputs, means } = rows;
  const phases = ticks.map((tick) => Math.floor(phaseOf(tick, period)));
  const shapeSize = shapes.reduce((sum, shape) => sum + Math.abs(shape), 0) / shapes.length || 1;
  const detailed = values.length >= ROWS_FOR_DETAIL * inputs.length && inputs.length <= MOST_DETAILED;
  const mostKnots = clamp(
    Math.floor(values.length / (ROWS_PER_KNOT * inputs.length)),
    2,
    inputs.length > MOST_DETAILED ? 3 : MOST_KNOTS,
  );
  const effects = inputs.map((input): Effect => {
    const sorted = Float64Array.from(input).sort();
    const knots = knotsOf(sorted, mostKnots);
    const curves = knots.length < 2 ? [] : Array.from({ length: detailed ? 3 : 1 }, () => knots.map(() => 0));
    return { knots, median: sorted[sorted.length >> 1], curves, shapeSize, period, ...habitsOf(input, phases, period) };
  });

  // A column is a curve's straight line, or a ramp from one knot to the next, so the ridge draws a curve toward its line.
  const terms = effects.flatMap((effect, input) => {
    const { knots, median } = effect;
    const line = knots.map((knot) => (knot - knots[0]) / (knots[knots.length - 1] - knots[0]));
    const ramps = knots.slice(1).map((_, after) => knots.map((__, knot) => Number(knot > after)));
    return effect.curves.flatMap((curve, kind) =>
      (kind > 0 ? ramps : knots.length > 2 ? [line, ...ramps] : [line]).map((ramp) => {
        const centre = curveAt(knots, ramp, median);
        return {
          effect,
          input,
          curve,
          kind,
          group: kind > 0 ? 2 : Number(ramp !== line),
          ramp: ramp.map((height) => height - centre),
        };
      }),
    );
  });
  const columns = terms.map(({ effect, input, kind, ramp }) => {
    const column = new Float64Array(values.length);
    const source = (kind === 1 ? means : inputs)[input];
    for (let t = 0; t < column.length; t++)
      column[t] = curveAt(effect.knots, ramp, source[t]) * (kind === 2 ? clamp(shapes[t] / shapeSize, -4, 4) : 1);
    return filter(column, phases, period, span);
  });
  const target = filter(Float64Array.from(values), phases, period, span);
  // In units of the target's largest change, no product overflows.
  const unit = target.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  target.forEach((value, t) => (target[t] = value / unit));
  const choices = RIDGES.map((ridges) => terms.map(({ group }) => ridges[group]));
  const coefficients = validatedRidge(columns, target, choices);
  terms.forEach(({ curve, ramp }, i) =>
    ramp.forEach((height, knot) => (curve[knot] += unit * coefficients[i] * height || 0)),
  );
  return effects;
}

function knotsOf(sorted: Float64Array, most: number): number[] {
  const distinct = sorted.filter((value, i) => value !== sorted[i - 1]);
  if (distinct.length <= most) return [...distinct];
  // The ends leave out one value in 200, so that a wild one doesn't stretch the curve.
  return [...new Set(Array.from({ length: most }, (_, i) => quantile(distinct, 0.005 + (0.99 * i) / (most - 1))))];
}

function meansByPhase(column: ArrayLike<number>, phases: readonly number[], period: number): number[] {
  const [sums, counts] = [new Float64Array(Math.ceil(period)), new Float64Array(Math.ceil(period))];
  let total = 0;
  for (let t = 0; t < column.length; t++) {
    sums[phases[t]] += column[t];
    counts[phases[t]]++;
    total += column[t];
  }
  return Array.from(sums, (sum, phase) => (counts[phase] ? sum / counts[phase] : total / column.length));
}

function habitsOf(
  input: readonly number[],
  phases: readonly number[],
  period: number,
): Pick<Effect, 'usual' | 'lasting'> {
  const means = meansByPhase(input, phases, period);
  const mean = input.reduce((sum, value) => sum + value, 0) / input.length;
  const size = input.reduce((most, value) => Math.max(most, Math.abs(value - mean)), 0);
  const scaled = Float64Array.from(input, (value, t) => (value - means[phases[t]]) / size);
  const between = phases.reduce((sum, phase) => sum + ((means[phase] - mean) / size) ** 2, 0);
  // The phases' means are drawn together as far as chance could have parted them.
  const chance = (dot(scaled, 0, scaled, 0, scaled.length) * period) / (input.length - period);
  const usual = means.map((each) => mean + (each - mean) * clamp(1 - chance / between || 0, 0, 1));
  const lasting = dot(scaled, 0, scaled, 1, scaled.length - 1) / dot(scaled, 0, scaled, 0, scaled.length);
  return { usual, lasting: clamp(lasting || 0, 0, 1) };
}

/** Takes from a column its mean at each phase, and then its running mean over `span` rows. */
function filter(column: Float64Array, phases: readonly number[], period: number, span: number): Float64Array {
  const usual = meansByPhase(column, phases, period);
  for (let t = 0, level = column[0] - usual[phases[0]]; t < column.length; t++) {
    column[t] -= usual[phases[t]] + level;
    level += column[t] / Math.min(t + 1, span);
  }
  return column;
}
