// Where to look for periods: the peaks of a series' spectrum, which show smooth cycles, and of its autocorrelation,
// which show sharp ones.

/** A peak is worth a test when white noise would seldom give one so high: in standard errors, and in mean powers. */
const [LEAST_CORRELATION, LEAST_POWER] = [3.3, 7];
const PEAKS = 3;

/** Periods up to `longest` that may be in a whitened series. NaN is a missing value. */
export function likelyPeriods(series: Float64Array, longest: number): number[] {
  const size = 2 ** Math.ceil(Math.log2(series.length + longest));
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  let count = 0;
  for (let i = 0; i < series.length; i++) {
    if (Number.isNaN(series[i])) continue;
    real[i] = series[i];
    count++;
  }
  fourier(real, imaginary);
  for (let i = 0; i < size; i++) real[i] = real[i] * real[i] + imaginary[i] * imaginary[i];
  const power = real.slice(0, size / 2 + 1);
  fourier(real, imaginary.fill(0));
  const meanPower = real[0] / size;
  const lags = peaksOf(real, 2, longest, (LEAST_CORRELATION * real[0]) / Math.sqrt(count));
  const waves = peaksOf(power, Math.ceil(size / longest), size / 2 - 1, LEAST_POWER * meanPower).map((at) => {
    const [before, peak, after] = [power[at - 1], power[at], power[at + 1]].map(Math.sqrt);
    return size / (at + (after - before) / (2 * (2 * peak - before - after)));
  });
  return [...lags, ...waves];
}

/** The places of the highest local peaks above `least`. */
function peaksOf(values: Float64Array, from: number, to: number, least: number): number[] {
  const peaks: number[] = [];
  for (let i = from; i <= to; i++)
    if (values[i] > least && values[i] > values[i - 1] && values[i] >= values[i + 1]) peaks.push(i);
  return peaks.sort((a, b) => values[b] - values[a]).slice(0, PEAKS);
}

/** The discrete Fourier transform in place, of a length that is a power of two. */
export function fourier(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    const x = real[i];
    const y = imaginary[i];
    real[i] = real[j];
    imaginary[i] = imaginary[j];
    real[j] = x;
    imaginary[j] = y;
  }
  for (let half = 1; half < size; half *= 2) {
    const turnCos = Math.cos(Math.PI / half);
    const turnSin = -Math.sin(Math.PI / half);
    for (let start = 0; start < size; start += 2 * half) {
      for (let a = start, cos = 1, sin = 0; a < start + half; a++) {
        const b = a + half;
        const x = cos * real[b] - sin * imaginary[b];
        const y = cos * imaginary[b] + sin * real[b];
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
        const next = cos * turnCos - sin * turnSin;
        sin = cos * turnSin + sin * turnCos;
        cos = next;
      }
    }
  }
}
