// An answer in words, which the terminal and the report share.
import type { Total } from '../../src/records.js';
import { count, figure } from '../output/terminal.js';
import { digitsFor } from '../report/figure.js';
import { crossingText, verbOf } from '../summary/crossing.js';
import type { Answers, Reply } from './answers.js';

export const intervalName = ({ level }: Answers): string => `${figure(100 * level)}% interval`;

/** A forecast, or another of its figures, with only the digits that its interval gives a meaning. */
export function valueText({ value, lower, upper }: Total, shown = value): string {
  return figure(shown, digitsFor(shown, ((upper ?? NaN) - (lower ?? NaN)) / 5));
}

export function rangeText(forecast: Total): string {
  const { lower, upper } = forecast;
  return lower === null || upper === null ? '-' : `${valueText(forecast, lower)} to ${valueText(forecast, upper)}`;
}

/** The rest of a sentence that starts with the target's name: about the limit if there is one, or else the total. */
export function verdict({ crossing, total, latest, words }: Reply, answers: Answers): string {
  if (crossing) return crossingText(crossing, latest, words);
  const interval =
    total.lower === null ? 'too few rows for an interval' : `${intervalName(answers)} ${rangeText(total)}`;
  const when = `${words.horizon}${words.span ? `, ${words.span}` : ''}`;
  return `should total ${valueText(total)} over ${when} (${interval}).`;
}

/** The rest of such a sentence, about all keys. */
export function overallVerdict({ briefs }: Answers, { words }: Reply): string {
  const keys = count(briefs.length, 'key');
  if (!briefs[0].crossing) {
    const sum = briefs.reduce((all, { total }) => all + total.value, 0);
    return `should total ${figure(sum)} over ${words.horizon}, across ${keys}.`;
  }
  const likely = briefs.filter(({ crossing }) => crossing?.step !== null).length;
  return `is likely to ${verbOf(briefs[0].crossing)} in ${words.horizon} for ${likely.toLocaleString('en')} of ${keys}.`;
}

/** The cells of a table's line for a step or a total, and below the head that goes with them. */
export function forecastCells(forecast: Total): string[] {
  return [
    valueText(forecast),
    rangeText(forecast),
    ...(forecast.percentiles ?? []).map((at) => valueText(forecast, at)),
  ];
}

export function forecastHead(answers: Answers, value = 'Forecast'): string[] {
  return [value, intervalName(answers), ...answers.percentiles.map((share) => `p${share}`)];
}
