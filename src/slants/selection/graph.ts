import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Edge, Graph, LaggedInput, Model, Term } from '../../records.js';
import type { Confirmer } from './confirmer.js';
import { Evidence, type PeriodFinder } from './evidence.js';
import { halvesOf, sameInput } from './nominee.js';
import { sharedCause, sharedFactors } from './shared-causes.js';

/** Until then too few terms have been nominated, and the effects of a known cause would pass for an unknown one's. */
const FEWEST_ROWS = 100;

/** One series of the graph, as of one row. */
export interface Node {
  past: HistoryView;
  series: number;
  model: Model;
  confirmer: Confirmer;
}

function evidenceOf(nodes: readonly Node[], findPeriods: PeriodFinder): Evidence {
  const [{ past }] = nodes;
  return new Evidence(past, findPeriods, (evidence) =>
    past.count < FEWEST_ROWS
      ? []
      : sharedFactors(nodes.map(({ confirmer, series }) => confirmer.known(evidence, series))),
  );
}

/** Lets each series' confirmer see the row. */
export function nominate(nodes: readonly Node[], findPeriods: PeriodFinder): void {
  const evidence = evidenceOf(nodes, findPeriods);
  for (const { confirmer, series, model } of nodes) confirmer.update(evidence, series, model);
}

/** A product as its other half sees it. */
function turned(term: Term): Term {
  if (!term.with) return term;
  const { input, lag, basis, coefficients } = term;
  const columns = term.with.basis.knots.length - term.with.basis.degree - 1;
  const rows = coefficients.length / columns;
  const transposed = coefficients.map((_, i) => coefficients[(i % rows) * columns + Math.floor(i / rows)]);
  return { ...term, ...term.with, with: { input, lag, basis }, coefficients: transposed };
}

/** An edge for each lagged input of a series' confirmed terms, strongest first. */
function edgesOf(to: string, confirmed: readonly Term[]): Edge[] {
  const terms = confirmed.flatMap((term) => (term.with ? [term, turned(term)] : [term]));
  const inputs = terms.filter((term, i) => terms.findIndex((other) => sameInput(other, term)) === i);
  const edges = inputs.map((input): Edge => {
    const own = terms.filter((term) => sameInput(term, input));
    const alone = own.find((term) => !term.with);
    const partners: LaggedInput[] = own.flatMap((term) => halvesOf(term).slice(1));
    const term = alone ?? own[0];
    const { input: from, lag, strength, shape } = term;
    return {
      from,
      to,
      lag,
      strength,
      shape,
      ...(partners.length > 0 && { with: partners }),
      ...(!alone && { onlyWith: true }),
      term,
    };
  });
  return edges.sort((a, b) => b.strength - a.strength);
}

/** The graph as of one row. It changes nothing. */
export function graphOf(index: number, nodes: readonly Node[], findPeriods: PeriodFinder): Graph {
  const evidence = evidenceOf(nodes, findPeriods);
  const names = nodes.map(({ past, series }) => past.layout.series[series]);
  const edges = nodes.flatMap(({ confirmer, series, model }, i) =>
    edgesOf(names[i], confirmer.tryNow(evidence, series, model)),
  );
  const seasons = nodes
    .map(({ series }, i) => ({ series: names[i], periods: [...evidence.periodsOf(series)] }))
    .filter(({ periods }) => periods.length > 0);
  const sharedCauses = evidence.factors.map((factor) => sharedCause(factor, names));
  return {
    index,
    nodes: names,
    edges,
    ...(seasons.length > 0 && { seasons }),
    ...(sharedCauses.length > 0 && { sharedCauses }),
  };
}
