import { backstoryOf } from '../forecast/backstory.js';
import type { Edge, Forecast, Graph } from '../records.js';

/** Lets each target's confirmer see the row of these records. */
export function nominate(records: readonly Forecast[]): void {
  for (const record of records) {
    const { confirmer, past, series } = backstoryOf('causalGraph', record);
    confirmer.update(past, series, record.model);
  }
}

/** The graph as of the row of these records, one for each series. It changes nothing. */
export function graphOf(records: readonly Forecast[]): Graph {
  const nodes: string[] = [];
  const edges = records.flatMap((record) => {
    const { confirmer, past, series } = backstoryOf('causalGraph', record);
    const to = past.layout.series[series];
    nodes.push(to);
    return confirmer.tryNow(past, series, record.model).map((term): Edge => {
      const { input: from, lag, strength, shape } = term;
      return { from, to, lag, strength, shape, term };
    });
  });
  return { index: records[0].index, nodes, edges };
}
