// The alarm that many teams start with: a value that is six standard deviations from the mean of the latest rows.

const [WINDOW, FEWEST_ROWS, SIGMAS] = [256, 48, 6];
/** As with an incident, odd rows that are no farther apart than this are one alarm. */
const CALM_ROWS = 16;

function isOdd(values: readonly (number | null)[], row: number): boolean {
  const value = values[row];
  const past = values.slice(Math.max(0, row - WINDOW), row).filter((earlier) => earlier !== null);
  if (value === null || past.length < FEWEST_ROWS) return false;
  const mean = past.reduce((sum, earlier) => sum + earlier, 0) / past.length;
  const variance = past.reduce((sum, earlier) => sum + (earlier - mean) ** 2, 0) / past.length;
  return Math.abs(value - mean) > SIGMAS * Math.sqrt(variance) && value !== past.at(-1);
}

/** The rows at which an alarm starts, in any of the series. */
export function sixSigmaAlarms(series: readonly (readonly (number | null)[])[]): number[] {
  const odd = [...series[0].keys()].filter((row) => series.some((values) => isOdd(values, row)));
  return odd.filter((row, i) => i === 0 || row - odd[i - 1] > CALM_ROWS);
}
