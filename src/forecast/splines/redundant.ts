import type { HistoryView } from '../../feed/guard/history-view.js';
import { isSame } from '../../numbers.js';

/** An input that says nothing, and the earlier series that it repeats, or -1 if it has only ever had one value. */
export type Redundant = readonly [series: number, twin: number];

/** Whether an input still says nothing in the row `back` rows ago. */
export function isRedundantAt(past: HistoryView, [series, twin]: Redundant, back: number): boolean {
  const value = past.raw(series, back);
  if (twin >= 0) return isSame(value, past.raw(twin, back));
  return Number.isNaN(value) || (value === past.low(series) && value === past.high(series));
}

/** The inputs that have been constant in all the kept rows, or the same as an earlier one with the same lags. */
export function redundantInputs(past: HistoryView): Redundant[] {
  const { layout } = past;
  const lags = layout.series.map((_, series) =>
    layout.terms.flatMap(({ feature, lag }) => (feature === layout.featureOf(series) ? lag : [])).join(),
  );
  const holds = (redundant: Redundant): boolean => {
    for (let back = 0; back < past.length; back++) if (!isRedundantAt(past, redundant, back)) return false;
    return true;
  };
  const found: Redundant[] = [];
  for (let series = 0; series < lags.length; series++) {
    for (let twin = -1; twin < series && !layout.targets.includes(series); twin++) {
      if ((twin >= 0 && lags[twin] !== lags[series]) || !holds([series, twin])) continue;
      found.push([series, twin]);
      break;
    }
  }
  // A model needs some term.
  return lags.some((list, series) => list !== '' && !found.some(([idle]) => idle === series)) ? found : [];
}
