// Whether a series repeats with a period: an analysis of variance by phase, once what each value owes to the one
// before is taken out. Series here have one value a tick, and NaN where there is none.

/** A smooth season is also tested as this many blocks a cycle, where it stands out from the noise. */
export const BLOCKS = 12;

/** The values from which a series is forecast when a season is to beat that. */
const LAGS = 6;

export interface PeriodEvidence {
  /** How many standard deviations beyond chance the phases differ. */
  readonly score: number;
  /** The share of the variance that the phases explain, beyond chance. */
  readonly share: number;
  /** The log-likelihood gained, less a price for each phase. It compares periods. */
  readonly gain: number;
}

const NONE: PeriodEvidence = { score: -Infinity, share: 0, gain: -Infinity };

/** The series less its mean and less its regression on the value before. */
export function whiten(series: Float64Array): Float64Array {
  let [count, sumX, sumY, squares, products] = [0, 0, 0, 0, 0];
  for (let i = 1; i < series.length; i++) {
    const x = series[i - 1];
    const y = series[i];
    if (Number.isNaN(x + y)) continue;
    count++;
    sumX += x;
    sumY += y;
    squares += x * x;
    products += x * y;
  }
  // A negative correlation is left in: it may be a period of two.
  const slope = Math.min(1, Math.max(0, (products - (sumX * sumY) / count) / (squares - (sumX * sumX) / count) || 0));
  const mean = (sumY - slope * sumX) / count;
  const white = new Float64Array(series.length).fill(NaN, 0, 1);
  for (let i = 1; i < series.length; i++) white[i] = series[i] - slope * series[i - 1] - mean;
  return white;
}

/** The sum and count of the values in each of `bins` equal parts of the period. */
function fold(series: Float64Array, period: number, bins: number): [sums: Float64Array, counts: Float64Array] {
  const [sums, counts] = [new Float64Array(bins), new Float64Array(bins)];
  const scale = bins / period;
  for (let i = 0, phase = 0.5; i < series.length; i++, phase++) {
    if (phase >= period) phase -= period;
    if (Number.isNaN(series[i])) continue;
    const bin = (phase * scale) | 0;
    sums[bin] += series[i];
    counts[bin]++;
  }
  return [sums, counts];
}

/** The evidence in a whitened series. `spent` phases were already taken out of it with a period that divides this. */
export function evidenceByPhase(
  white: Float64Array,
  period: number,
  bins = Math.floor(period),
  spent = 1,
): PeriodEvidence {
  const [sums, counts] = fold(white, period, bins);
  let [between, total, count, sum, used] = [0, 0, 0, 0, 0];
  for (let i = 0; i < white.length; i++) if (!Number.isNaN(white[i])) total += white[i] * white[i];
  for (let bin = 0; bin < bins; bin++) {
    if (counts[bin] === 0) continue;
    between += (sums[bin] * sums[bin]) / counts[bin];
    sum += sums[bin];
    count += counts[bin];
    used++;
  }
  between -= (sum * sum) / count;
  total -= (sum * sum) / count;
  const [free, left] = [used - spent, count - used];
  if (free < 1 || left < Math.max(3, used / 8) || !(total > 1e-18 * count)) return NONE;
  const within = Math.max(total - between, 1e-9 * total);
  // Paulson's normal approximation of the F distribution.
  const [root, a, b] = [Math.cbrt(between / free / (within / left)), 2 / (9 * free), 2 / (9 * left)];
  return {
    score: ((1 - b) * root - (1 - a)) / Math.sqrt(a + b * root * root),
    share: Math.max(0, 1 - within / left / (total / (count - spent))),
    gain: count * Math.log(total / within) - (2 * free * count) / left,
  };
}

/** The log-likelihood that a season gains in a series that is also forecast from its last few values, less its price. */
export function gainOverLags(white: Float64Array, period: number, bins: number): number {
  const [sums, counts] = fold(white, period, bins);
  const rest = white.map((value, i) => {
    const bin = ((((i + 0.5) % period) * bins) / period) | 0;
    return value - sums[bin] / counts[bin];
  });
  const count = counts.reduce((sum, each) => sum + each, 0);
  const price = ((bins + 2 * Math.sqrt(2 * bins)) * count) / (count - bins);
  return count * Math.log(varianceAfterLags(white) / varianceAfterLags(rest)) - price;
}

/** What is left of the sum of squares by an autoregression, from the Levinson-Durbin recursion. */
function varianceAfterLags(series: Float64Array): number {
  const products = Array.from({ length: LAGS + 1 }, (_, lag) => {
    let sum = 0;
    for (let i = lag; i < series.length; i++) sum += series[i] * series[i - lag] || 0;
    return sum;
  });
  let [variance, slopes] = [products[0], [] as number[]];
  for (let order = 1; order <= LAGS; order++) {
    const known = slopes;
    const last = known.reduce((rest, slope, i) => rest - slope * products[order - 1 - i], products[order]) / variance;
    slopes = [...known.map((slope, i) => slope - last * known[order - 2 - i]), last];
    variance *= 1 - last * last;
  }
  return variance;
}

/** The better of the evidence row by row and block by block. */
export function evidenceOf(series: Float64Array, white: Float64Array, period: number, spent = 1): PeriodEvidence {
  const fine = evidenceByPhase(white, period, Math.floor(period), spent);
  if (period < 2 * BLOCKS) return fine;
  const blocks = Math.floor((series.length * BLOCKS) / period);
  const [sums, counts] = fold(
    series.subarray(0, Math.floor((blocks * period) / BLOCKS)),
    (blocks * period) / BLOCKS,
    blocks,
  );
  const coarse = evidenceByPhase(whiten(sums.map((sum, i) => sum / counts[i])), BLOCKS);
  return coarse.score > fine.score ? coarse : fine;
}

/** Takes the season of a period out of a series, and gives the share of the variance about the trend that it had. */
export function removeSeason(series: Float64Array, period: number): number {
  const detrended = lessMovingMean(series, Math.round(period));
  const bins = Number.isInteger(period)
    ? period
    : Math.min(Math.ceil(4 * period), Math.max(Math.floor(period), series.length >> 4));
  const [sums, counts] = fold(detrended, period, bins);
  let [before, after] = [0, 0];
  for (let i = 0, phase = 0.5; i < series.length; i++, phase++) {
    if (phase >= period) phase -= period;
    if (Number.isNaN(series[i])) continue;
    const bin = (phase * (bins / period)) | 0;
    const usual = sums[bin] / counts[bin];
    series[i] -= usual;
    before += detrended[i] ** 2;
    after += (detrended[i] - usual) ** 2;
  }
  return 1 - after / before || 0;
}

/** Each value less the mean of the `span` around it, or of the nearest whole span at the ends. */
function lessMovingMean(series: Float64Array, span: number): Float64Array {
  const [sums, counts] = [new Float64Array(series.length + 1), new Float64Array(series.length + 1)];
  for (let i = 0; i < series.length; i++) {
    sums[i + 1] = sums[i] + (series[i] || 0);
    counts[i + 1] = counts[i] + (Number.isNaN(series[i]) ? 0 : 1);
  }
  const rest = new Float64Array(series.length);
  for (let i = 0; i < series.length; i++) {
    const from = Math.max(0, Math.min(i - (span >> 1), series.length - span));
    const to = Math.min(from + span, series.length);
    rest[i] = series[i] - (sums[to] - sums[from]) / (counts[to] - counts[from]);
  }
  return rest;
}
