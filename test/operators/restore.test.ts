import { tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  causalGraph,
  confirmTerms,
  explain,
  modelState,
  slants,
  slantsByKey,
  slantsVector,
} from '../../operators/index.js';
import { firstDifference } from '../support/measure.js';
import { chain, collect } from '../support/run.js';
import { edited, eventful, stationary } from '../support/series.js';

const rows = eventful(220);
const keyed = edited(eventful(260, 2), (_, t) => ({
  host: t % 40 === 7 ? `rare ${t}` : 'aab'[t % 3],
  ...(t === 100 && { x2: 'text' }),
}));
const base = { target: 'x2', lags: 4, splines: 5, warmup: 20, time: 't' };
const window = { target: 'x2', lags: 4, time: 't' };
const spline = { splines: 5, warmup: 20 };
const interactions = [
  [
    { input: 'x1', lag: 1 },
    { input: 'x2', lag: 3 },
  ],
];
const slowHarmonic = (t) => t ** -0.8;

const one = (options) => (run) => [slants({ ...base, ...options, ...run })];
const six = (options, stages) => (run) => chain({ ...window, ...options, ...run }, { spline, ...stages });
const { target, ...untargeted } = base;

const PIPELINES = [
  ['slants', rows, one({})],
  ['slants with a horizon', rows, one({ horizon: 3, forgetting: 0.99 })],
  ['slants with lag 0', rows, one({ lags: [0, 1, 2], forgetting: 1 })],
  ['slants by the paper', rows, one({ method: 'paper', lags: 2 })],
  ['slants with an interaction', rows, one({ interactions, forgetting: 1 })],
  ['slants with scattered lags and a short history', rows, one({ lags: [1, 7, 15], history: 30, forgetting: 1 })],
  ['slants with a step size', rows, one({ stepSize: slowHarmonic })],
  ['slants with rare refits', rows, one({ refitEvery: 45, forgetting: 1 })],
  ['slants and confirmTerms', rows, (run) => [...one({ forgetting: 0.99 })(run), confirmTerms()]],
  ['the six operators and confirmTerms', rows, (run) => [...six()(run), confirmTerms()]],
  ['five operators', rows, six({}, { channels: null, stats: { forgetting: 0.98 } })],
  ['the chain with lag 0', rows, six({ lags: [0, 1] })],
  ['the chain with rare refits', rows, six({}, { solver: { refitEvery: 45 } })],
  [
    'the chain with given ranges and the plain penalty',
    edited(stationary(120), (_, t) => ({ t })),
    six({}, { spline: { splines: 5, range: { x1: [-3, 3], x2: [-2, 6] } }, solver: { penalty: 'plain' } }),
  ],
  [
    'slantsByKey with evictions and a bad row',
    keyed,
    (run) => [slantsByKey({ ...base, forgetting: 1, key: 'host', maxKeys: 3, idleRows: 30, ...run }), confirmTerms()],
  ],
  ['slantsVector', rows, (run) => [slantsVector({ ...untargeted, horizon: 2, forgetting: 0.995, ...run })]],
  [
    'slantsVector after rows with no number',
    [{ t: -2, x1: null }, { t: -1 }, ...rows.slice(0, 60)],
    (run) => [slantsVector({ ...untargeted, forgetting: 1, ...run })],
  ],
  ['causalGraph', rows, (run) => [causalGraph({ lags: 2, time: 't', every: 1, ...run })]],
];

/** Runs the pieces in turn, each from the bytes that the one before left. */
function inPieces(pieces, build) {
  const [values, warnings] = [[], []];
  let bytes;
  for (const piece of pieces) {
    const state = modelState(bytes);
    values.push(...collect(piece, ...build({ state, onWarning: (warning) => warnings.push(warning) })));
    bytes = state.toBytes();
  }
  const explanations = values.map((value) => (value.model ? [explain(value), explain(value, 1)] : null));
  return { values, warnings, explanations, bytes: Buffer.from(bytes) };
}

function expectSameRun({ bytes, ...restored }, { bytes: wholeBytes, ...whole }) {
  expect(firstDifference(restored, whole)).toBeNull();
  expect(bytes.equals(wholeBytes), 'the final states are the same bytes').toBe(true);
}

describe('a restored run is identical to one that never stopped', () => {
  it.each(PIPELINES)('%s, cut after every row', (_, input, build) => {
    const whole = inPieces([input], build);
    expect(whole.values.length).toBeGreaterThan(input.length / 2);
    expectSameRun(inPieces([[], ...input.map((row) => [row])], build), whole);
  });

  it.each(PIPELINES)('%s, cut in the warm-up and later', (_, input, build) => {
    const pieces = [input.slice(0, 10), input.slice(10, 53), [], input.slice(53)];
    expectSameRun(inPieces(pieces, build), inPieces([input], build));
  });

  it('with the defaults, once old rows have left the history', () => {
    const long = eventful(3200, 3);
    const build = (run) => [slants({ target, lags: 8, time: 't', ...run }), confirmTerms()];
    const pieces = Array.from({ length: 8 }, (_, i) => long.slice(i * 401, (i + 1) * 401));
    expectSameRun(inPieces(pieces, build), inPieces([long], build));
  });

  it.each(PIPELINES.filter((_, i) => i % 3 === 0))(
    '%s is not changed by having a state, or by saving it',
    (_, input, build) => {
      const state = modelState();
      const onWarning = () => undefined;
      const saving = collect(
        input,
        ...build({ state, onWarning }),
        tap(() => state.toBytes()),
      );
      expect(firstDifference(saving, collect(input, ...build({ onWarning })))).toBeNull();
    },
  );
});
