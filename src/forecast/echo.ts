import type { Issue } from './issue.js';

/** An anomaly: its row number and its error. */
export type Surprise = [row: number, error: number];

/** How much a forecast rises with the series' own value `lag` rows earlier, going by the members' lines. */
function sensitivity({ weights, fits }: Issue, series: number, lag: number): number {
  return fits.reduce((sum, fit, i) => sum + weights[i + 1] * fit.slopeOn(series, lag), lag === 1 ? weights[0] : 0);
}

/**
 * How far a forecast of row number `row` may have been thrown off by earlier anomalies among its inputs. Without this
 * allowance, one spike would raise an alarm at every lag that the model uses.
 */
export function echoOf(surprises: readonly Surprise[], issue: Issue, series: number, row: number): number {
  return surprises.reduce((sum, [at, error]) => sum + Math.abs(error * sensitivity(issue, series, row - at)), 0);
}
