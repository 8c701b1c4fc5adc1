// Experiment 3: the graph of nine series.
import { causalGraph, confirmTerms, type LaggedInput, simulate, slantsVector } from 'rx-slants';
import { filter, groupBy, map, mergeMap, pipe } from 'rxjs';
import { mean } from '../support/figures.js';
import { collect } from '../support/models.js';
import { claims, type Experiment, measures, METHOD_NAMES, METHODS, seeds } from './experiment.js';

type Row = Record<string, number>;
/** The edges after each number of rows, as from>to@lag. */
type Graphs = string[][];

const TRUE_EDGES = 'x3>x2@1 x4>x3@2 x5>x4@1 x5>x4@2 x2>x5@1 x6>x6@2 x7>x7@2 x7>x8@1 x9>x8@2 x6>x9@1 x7>x9@2'.split(' ');
const SIZES = { full: { draws: 5, lengths: [250, 500, 1000] }, quick: { draws: 1, lengths: [30, 60] } };
/** The paper's method refits nine models at every row. */
const PAPER_DRAWS = 1;
const OPTIONS = { lags: 2, onWarning: () => undefined };
const CLOSE = 0.9;

const edge = (to: string, { input, lag }: LaggedInput): string => `${input}>${to}@${lag}`;
const hits = (edges: string[]): number => edges.filter((found) => TRUE_EDGES.includes(found)).length;
const f1 = (edges: string[]): number => (2 * hits(edges)) / (edges.length + TRUE_EDGES.length);

/** The lasso's own terms, which the paper draws, and those that step 2 confirms. */
function vectorGraphs(rows: Row[], method: 'paper' | 'auto', lengths: number[]) {
  const records = collect(
    rows,
    pipe(
      slantsVector<Row>({ ...OPTIONS, method }),
      mergeMap((byTarget) => Object.entries(byTarget)),
      groupBy(([to]) => to, { element: ([, record]) => record }),
      mergeMap((series) =>
        series.pipe(
          confirmTerms(),
          map((record) => ({ to: series.key, ...record })),
        ),
      ),
      filter(({ index }) => lengths.includes(index + 1)),
    ),
  );
  const graphs = (termsOf: (record: (typeof records)[number]) => LaggedInput[]): Graphs =>
    lengths.map((length) =>
      records
        .filter(({ index }) => index + 1 === length)
        .flatMap((record) => termsOf(record).map((term) => edge(record.to, term))),
    );
  return { lasso: graphs(({ model }) => model.terms), confirmed: graphs(({ confirmed }) => confirmed) };
}

function causalGraphs(rows: Row[], lengths: number[]): Graphs {
  return collect(rows, causalGraph<Row>({ ...OPTIONS, every: lengths[0] }))
    .filter(({ index }) => lengths.includes(index + 1))
    .map(({ edges }) => edges.map(({ from, to, lag }) => edge(to, { input: from, lag })));
}

export const network: Experiment = ({ quick }) => {
  const { draws, lengths } = SIZES[quick ? 'quick' : 'full'];
  const last = lengths.length - 1;
  const series = seeds(draws).map((seed) => [...simulate('network', lengths[last], seed)]);
  const study = (name: string, runs: Graphs[]) => ({
    name,
    draws: runs.length,
    mean: (at: number, read: (edges: string[]) => number) => mean(runs.map((graphs) => read(graphs[at]))),
  });
  type Study = ReturnType<typeof study>;
  const studies = METHODS.flatMap((method) => {
    const runs = series
      .slice(0, method === 'paper' ? PAPER_DRAWS : draws)
      .map((rows) => vectorGraphs(rows, method, lengths));
    return (['lasso', 'confirmed'] as const).map((step) =>
      study(
        `${METHOD_NAMES[method]}, ${step}`,
        runs.map((run) => run[step]),
      ),
    );
  });
  studies.push(
    study(
      'causalGraph',
      series.map((rows) => causalGraphs(rows, lengths)),
    ),
  );

  const figures = measures('Mean over the draws', studies, {
    Draws: (s) => String(s.draws),
    ...Object.fromEntries(
      lengths.map((length, at) => [`F1 at row ${length}`, (s: Study) => s.mean(at, f1).toFixed(2)]),
    ),
    [`True edges at the end, of ${TRUE_EDGES.length}`]: (s) => s.mean(last, hits).toFixed(1),
    'False edges at the end': (s) => s.mean(last, (edges) => edges.length - hits(edges)).toFixed(1),
  });
  const verdicts = claims(studies, {
    [`The graph soon nears the truth (F1 of ${CLOSE} by row ${lengths[last]})`]: (s) => s.mean(last, f1) >= CLOSE,
  });
  return `${figures}\n\n${verdicts}`;
};
