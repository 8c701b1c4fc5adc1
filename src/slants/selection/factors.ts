// What the errors of several series share within a row, by factor analysis. It stands for a cause that isn't in the data.
import { clamp, dot, quantile } from '../../numbers.js';

const MOST_FACTORS = 3;
const SWEEPS = 30;
/** Two series whose errors move together may well act on each other within the row, so a factor takes three. */
const FEWEST_MEMBERS = 3;
/** A member's errors have at least this correlation with the others', and this many times what chance gives. */
const [LEAST_CORRELATION, LEAST_SIGNIFICANCE] = [0.2, 4.5];
/** Most pairs of members must have this much. In a chain of series that each move with the next, few do. */
const LEAST_TYPICAL = 0.15;
/** An estimate from fewer series, or with this share from one of them, would stand for them and take their edges. */
const [FEWEST_TO_ESTIMATE, LARGEST_SHARE] = [4, 0.8];
/** In standard deviations: one shock that all series felt is no factor. */
const CLIP = 3;
/** Leaves each series some noise of its own to divide by. */
const MOST_SHARED = 0.99;

export interface Factor {
  members: number[];
  /** The median size of the correlation between two members' errors. */
  correlation: number;
  /** How much of each member goes into its estimate, if it can be estimated. */
  weights: number[] | null;
  /** Whether it was found in the series' values, and not in their errors. */
  slow?: true;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const norm = (values: Float64Array): number => Math.sqrt(dot(values, 0, values, 0, values.length));

/** The loadings whose products best match the correlations between different series, by alternating least squares. */
function loadingsOf(correlations: number[][]): number[] {
  const sizes = correlations.map((row) => sum(row.map((value) => value * value)));
  const loadings = [...correlations[sizes.indexOf(Math.max(...sizes))]];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    correlations.forEach((row, i) => {
      loadings[i] = 0;
      const best = sum(row.map((value, j) => value * loadings[j])) / sum(loadings.map((loading) => loading * loading));
      loadings[i] = clamp(best || 0, -1, 1);
    });
  }
  return loadings;
}

/** The series whose errors go with the others' weighted sum. */
function membersOf(correlations: number[][], loadings: number[], rows: number): number[] {
  const least = Math.max(LEAST_CORRELATION, LEAST_SIGNIFICANCE / Math.sqrt(rows));
  const withOthers = correlations.map((row) => sum(row.map((value, j) => value * loadings[j])));
  const variance = sum(loadings.map((loading, i) => loading * (loading + withOthers[i])));
  return loadings.flatMap((loading, i) => {
    const ofOthers = variance - loading * (loading + 2 * withOthers[i]);
    return Math.abs(withOthers[i]) > least * Math.sqrt(ofOthers) ? [i] : [];
  });
}

function typicalOf(correlations: number[][], members: number[]): number {
  const pairs = members.flatMap((i) => members.filter((j) => j < i).map((j) => Math.abs(correlations[i][j])));
  return quantile(Float64Array.from(pairs).sort(), 0.5);
}

/** `errors` has each series' errors in the same rows, with 0 where one is missing. */
export function factorsOf(errors: readonly Float64Array[]): Factor[] {
  const rows = errors[0].length;
  const spreads = errors.map((values) => norm(values) / Math.sqrt(rows));
  const clipped = errors.map((values, i) => values.map((value) => clamp(value / spreads[i] || 0, -CLIP, CLIP)));
  const norms = clipped.map(norm);
  const all = clipped.map((a, i) =>
    clipped.map((b, j) => (i === j ? 0 : dot(a, 0, b, 0, rows) / (norms[i] * norms[j]) || 0)),
  );

  const found: { members: number[]; loadings: number[] }[] = [];
  for (let left = all; found.length < MOST_FACTORS;) {
    const loadings = loadingsOf(left);
    const members = membersOf(left, loadings, rows);
    if (members.length < FEWEST_MEMBERS || typicalOf(left, members) < LEAST_TYPICAL) break;
    found.push({ members, loadings });
    left = left.map((row, i) => row.map((value, j) => (i === j ? 0 : value - loadings[i] * loadings[j])));
  }
  const noises = errors.map((_, i) => 1 - Math.min(MOST_SHARED, sum(found.map(({ loadings }) => loadings[i] ** 2))));
  return found.map(({ members, loadings }) => {
    const shares = members.map((i) => loadings[i] ** 2 / noises[i]);
    const estimable = members.length >= FEWEST_TO_ESTIMATE && Math.max(...shares) < LARGEST_SHARE * sum(shares);
    // Bartlett's weights.
    const weights = estimable ? members.map((i) => loadings[i] / noises[i] / spreads[i]) : null;
    return { members, correlation: typicalOf(all, members), weights };
  });
}
