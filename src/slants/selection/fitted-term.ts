// A trial's fit of one term, in the form that the model's own terms have.
import { basisOf, centres, type Grid } from '../basis/bspline.js';
import { addScaled, between, dot, type Range, saturate } from '../../numbers.js';
import type { Basis, LaggedInput, Term } from '../../records.js';
import type { Tiers } from './backward.js';
import type { Nominee } from './nominee.js';
import { PRODUCT_POWERS, type Sample } from './sample.js';
import type { Curve, Scaled, Track } from './stretch.js';

const CURVE: Grid = { splines: 10, degree: 2 };
/** One quadratic piece along each half holds a product exactly. */
const PRODUCT: Grid = { splines: 3, degree: 2 };

/** The coefficients of quadratic B-splines over a range that follow a curve. They are exact where it is a parabola. */
function coefficientsOf(curve: Curve, grid: Grid, [low, high]: Range): number[] {
  const half = (high - low) / (grid.splines - grid.degree) / 2;
  return centres(grid).map((centre) => {
    const x = between(low, high, centre);
    return 2 * curve(x) - (curve(x - half) + curve(x + half)) / 2;
  });
}

/** A share of a series' range, in its own units. */
const inUnits = (share: number, { range: [low, high] }: Track): number => saturate(2 * (share * (high / 2 - low / 2)));

function basisFor(grid: Grid, track: Track, form: Scaled): Basis {
  const [low, high] = form.range.map((x) => inUnits(form.mean + form.spread * x, track));
  return basisOf(grid, form === track.plain ? track.range : [low, high]);
}

/** `beta` holds the coefficients of the first of the nominee's `tiers`. */
export function fittedTerm(sample: Sample, { halves, offSeason }: Nominee, tiers: Tiers, beta: number[][]): Term {
  const { track, target, stretch } = sample;
  const unit = (value: number): number => inUnits(value * target.spread * track.adjusted.spread, track);
  const rows = target.values.length;
  const contributions = new Float64Array(rows);
  beta.forEach((tier, i) => tier.forEach((weight, j) => addScaled(contributions, 0, weight, tiers[i][j], 0, rows)));
  const strength = unit(Math.sqrt(dot(contributions, 0, contributions, 0, rows) / rows));

  const tracks = halves.map(({ input }) => stretch.trackOf(input));
  const [first, second] = tracks.map((each) => each.form(offSeason));
  const half = (i: number, grid: Grid): LaggedInput & { basis: Basis } => ({
    ...halves[i],
    basis: basisFor(grid, tracks[i], tracks[i].form(offSeason)),
  });
  const weights = beta.flat();
  const common = { strength, ...(offSeason && { offSeason }) };
  if (second) {
    const powers = PRODUCT_POWERS.flat();
    const along = (form: Scaled, power: number): number[] => coefficientsOf((x) => x ** power, PRODUCT, form.range);
    const surfaces = weights.map((weight, k) =>
      along(first, powers[k][0]).flatMap((a) => along(second, powers[k][1]).map((b) => weight * a * b)),
    );
    const coefficients = surfaces[0].map((_, i) => unit(surfaces.reduce((sum, surface) => sum + surface[i], 0)));
    return { ...half(0, PRODUCT), with: half(1, PRODUCT), ...common, shape: 'curved', coefficients };
  }
  const curves = first.curves.flat();
  const curve: Curve = (x) => weights.reduce((sum, weight, k) => sum + weight * curves[k](x), 0);
  const present = first.values.filter((x) => !Number.isNaN(x));
  const mean = present.reduce((sum, x) => sum + curve(x), 0) / present.length;
  const coefficients = coefficientsOf(curve, CURVE, first.range).map((value) => unit(value - mean));
  return { ...half(0, CURVE), ...common, shape: beta.length > 1 ? 'curved' : 'linear', coefficients };
}
