// Ordinary RxJS between the six operators, on a feed whose knots move.
import { inspect } from 'node:util';
import { connect, distinctUntilChanged, filter, map, merge, mergeMap, pipe, share, skip, Subject, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  confirmTerms,
  emGroupLasso,
  explain,
  incidents,
  lambdaChannels,
  modelState,
  predictError,
  solveWith,
  sufficientStats,
} from '../../operators/index.js';
import { distance, firstDifference, mean, mse, sum } from '../support/measure.js';
import { chain, collect, cutAt, outcome, resumed, ridge } from '../support/run.js';
import { series } from '../support/series.js';

/** The input's range grows threefold. */
const rows = series(320, 4, (t, { normal }, past) => ({
  x: (1 + t / 160) * normal(),
  y: 2 * (past[t - 1]?.x ?? 0) + 0.3 * normal(),
}));
const six = (state, stages) =>
  chain({ target: 'y', lags: 2, state }, { spline: { splines: 4, warmup: 20, guard: false }, ...stages });
const withAt = (joint, between, state) => six(state).toSpliced(joint, 0, between);
const plain = collect(rows, ...six());
const moves = collect(rows, ...six().slice(0, 2))
  .filter(({ newKnots }) => newKnots)
  .map(({ index }) => index);
const JOINTS = [1, 2, 3, 4, 5];
const late = (records) => records.filter(({ index }) => index >= 100);

it('the feed moves the knots several times after they are placed', () => {
  expect(moves.length).toBeGreaterThan(2);
  expect(moves.at(-1)).toBeGreaterThan(100);
});

const DROPS = {
  'a filter of the rows where the knots move': () => filter(({ index }) => !moves.includes(index)),
  'a filter of every third row': () => filter(({ index }) => index % 3 !== 0),
  'a filter of a long stretch': () => filter(({ index }) => index < moves.at(-1) - 20 || index > moves.at(-1) + 20),
  skip: () => skip(30),
  distinctUntilChanged: () => distinctUntilChanged((a, b) => a.index >> 1 === b.index >> 1),
};

describe.each(JOINTS)('after stage %d', (joint) => {
  it.each(Object.entries(DROPS))('%s costs no later forecast', (_, drop) => {
    const passed = [];
    const noted = tap(({ index }) => passed.push(index));
    const records = late(collect(rows, ...withAt(joint, pipe(drop(), noted))));
    expect(records.map(({ index }) => index)).toEqual(passed.filter((index) => index >= 100));
    expect(records.map(({ actual }) => actual)).toEqual(records.map(({ index }) => rows[index].y));
    expect(mse(records)).toBeLessThan(1.5 * mse(plain.filter(({ index }) => passed.includes(index) && index >= 100)));
  });

  it('a row after a dropped one is forecast without its own target', () => {
    const at = moves.at(-1) + 1;
    const predicted = (input) =>
      collect(
        input,
        ...withAt(
          joint,
          filter(({ index }) => index !== at - 1),
        ),
      ).find(({ index }) => index === at).predicted;
    expect(predicted(rows.with(at, { ...rows[at], y: rows[at].y + 3 }))).toBe(predicted(rows));
  });

  it('a state saved just after a dropped row with new knots is restored exactly', () => {
    const build = (state) => withAt(joint, Object.values(DROPS)[0](), state);
    const places = moves.flatMap((index) => [index, index + 1, index + 2]);
    const pieces = cutAt(rows, [...new Set(places)]);
    expect(firstDifference(resumed(pieces, build), resumed([rows], build))).toBeNull();
  });

  it.each([
    ['share', share],
    ['distinctUntilChanged', distinctUntilChanged],
    ['connect', () => connect((shared) => shared)],
  ])('%s alone changes nothing', (_, make) => {
    expect(firstDifference(collect(rows, ...withAt(joint, make())), plain)).toBeNull();
  });

  const other = { stats: { forgetting: 0.95 }, solver: { penalty: 'plain' }, score: { level: 0.5 } };
  const tails = () => [
    six().slice(joint),
    [filter(({ index }) => index % 2 === 0), ...six().slice(joint)],
    six(undefined, other).slice(joint),
    six().slice(joint),
    [filter(({ index }) => index > 150), ...six().slice(joint)],
  ];
  const fan = (shared) =>
    merge(
      ...tails().map((tail, branch) =>
        shared.pipe(
          ...tail,
          map((record) => ({ ...record, branch })),
        ),
      ),
    );
  const branched = (state) => [...six(state).slice(0, joint), connect(fan)];

  it('branches give what each would give alone', () => {
    const together = collect(rows, ...branched());
    tails().forEach((tail, branch) => {
      const alone = collect(rows, ...six().slice(0, joint), ...tail).map((record) => ({ ...record, branch }));
      const own = together.filter((record) => record.branch === branch);
      expect(firstDifference(own, alone)).toBeNull();
    });
  });

  it('branches are restored exactly, those with equal options too', () => {
    const pieces = cutAt(rows, [10, 61, 62, 140, 201, 202]);
    expect(firstDifference(resumed(pieces, branched), resumed([rows], branched))).toBeNull();
  });

  it.each([
    ['equal', {}],
    ['other', other],
  ])('a branch with %s options that had had no value does not take another’s part', (_, stages) => {
    const during = (isSecond, tail) =>
      pipe(
        filter(({ index }) => index % 200 >= 100 === isSecond),
        ...tail.slice(joint),
      );
    const shifts = connect((shared) =>
      merge(shared.pipe(during(false, six())), shared.pipe(during(true, six(undefined, stages)))),
    );
    const build = (state) => [...six(state).slice(0, joint), shifts];
    expect(firstDifference(resumed(cutAt(rows, [100, 200]), build), resumed([rows], build))).toBeNull();
  });

  it('two pipelines that are merged here stay apart', () => {
    const head = () => six().slice(0, joint);
    const mirrored = map(({ x, y }) => ({ x, y: -y }));
    const both = connect((shared) => merge(shared.pipe(...head()), shared.pipe(mirrored, ...head())));
    const records = collect(rows, both, ...six().slice(joint));
    const turn = (parity) => records.filter((_, i) => i % 2 === parity);
    expect(firstDifference([turn(0), turn(1)], [plain, collect(rows, mirrored, ...six())])).toBeNull();
  });

  it.each([
    ['a spread copy', (value) => ({ ...value })],
    ['JSON', (value) => JSON.parse(JSON.stringify(value))],
    ['null', () => null],
  ])('%s of a value is refused, with advice', (_, copy) => {
    const { values, error } = outcome(rows, ...withAt(joint, map(copy)));
    expect(values).toEqual([]);
    expect(error.message).toMatch(/it takes the values of .*Pass them on as they are/s);
  });

  it('a spread copy is refused later on too', () => {
    const copied = map((value) => (value.index === 50 ? { ...value } : value));
    expect(outcome(rows, ...withAt(joint, copied)).error.message).toContain('Pass them on as they are');
  });

  it('a value prints and serialises in a few lines', () => {
    const value = collect(rows, ...six().slice(0, joint)).at(-1);
    expect(JSON.parse(JSON.stringify(value))).toMatchObject({ stage: value.stage, index: rows.length - 1 });
    expect(Math.max(JSON.stringify(value).length, inspect(value, { depth: null }).length)).toBeLessThan(200);
  });
});

describe.each([1, 2])('a row that is dropped after stage %d is never learned', (joint) => {
  // Only the dropped rows are off by 5, so any that is learned shows in the mean.
  const isDropped = (index) => index > 30 && (index % 4 === 0 || moves.includes(index));
  const spoilt = rows.map(({ x, y }, t) => ({ x, y: y + (isDropped(t) ? 5 : 0) }));

  it('so the moments are always those of the other rows', () => {
    const stages = six(undefined, { stats: { forgetting: 1 } }).slice(0, 3);
    const read = map((stats) => [stats.index, stats.sampleSize, stats.snapshot().targetMean]);
    const dropping = filter(({ index }) => !isDropped(index));
    for (const [index, size, targetMean] of collect(spoilt, ...stages.toSpliced(joint, 0, dropping), read)) {
      const kept = spoilt.filter((_, t) => t >= 2 && t <= index && !isDropped(t)).map(({ y }) => y);
      expect(distance([size, targetMean], [kept.length, mean(kept)]), `row ${index}`).toBeLessThan(1e-8);
    }
  });

  it('nor after a jump that the guard comes to believe, with a short history', () => {
    const jumped = spoilt.map(({ y }, t) => ({ y: (t < 150 ? 0 : 500) + y / 100 + (isDropped(t) ? 0.5 : 0) }));
    const stages = chain({ lags: 2 }, { spline: { splines: 4, warmup: 20, history: 60 }, stats: { forgetting: 0.9 } });
    const dropping = filter(({ index }) => !isDropped(index));
    const read = map((stats) => [stats.index, stats.snapshot().targetMean]);
    const [index, targetMean] = collect(jumped, ...stages.slice(0, 3).toSpliced(joint, 0, dropping), read).at(-1);
    const kept = jumped.filter((_, t) => t <= index && !isDropped(t)).reverse();
    const weights = kept.map((_, age) => 0.9 ** age);
    expect(Math.abs(targetMean - sum(kept.map(({ y }, age) => weights[age] * y)) / sum(weights))).toBeLessThan(0.01);
  });
});

describe('a value that comes twice or late', () => {
  const twice = mergeMap((value) => (value.index === 60 ? [value, value] : [value]));
  const swapped = () => {
    let held;
    return mergeMap((value) =>
      value.index === 60 ? ((held = value), []) : value.index === 61 ? [value, held] : [value],
    );
  };

  it.each([2, 3, 4, 5])('is an error after stage %d, which says what to do', (joint) => {
    for (const between of [twice, swapped()]) {
      const { error } = outcome(rows, ...withAt(joint, between));
      expect(error).toMatchObject({ code: 'stale', message: expect.stringMatching(/row 60 .*before splineExpand/) });
    }
  });

  it('is learned as it comes after lagWindow, with its own lags', () => {
    const stages = six(undefined, { stats: { forgetting: 1 } }).slice(0, 3);
    const last = collect(rows, ...stages.toSpliced(1, 0, twice, swapped())).at(-1);
    expect(last.snapshot().targetMean).toBeCloseTo(mean(rows.slice(2).map(({ y }) => y)), 9);
    const doubled = collect(rows, ...stages.toSpliced(1, 0, twice)).at(-1);
    expect(doubled.snapshot().targetMean).toBeCloseTo(mean([...rows.slice(2), rows[60]].map(({ y }) => y)), 9);
    for (const between of [twice, swapped()])
      expect(mse(late(collect(rows, ...withAt(1, between))))).toBeLessThan(1.1 * mse(late(plain)));
  });
});

it('branches that subscribe one by one to a shared stage are restored exactly', () => {
  function run(pieces) {
    const branches = [[], [], []];
    let bytes;
    for (const piece of pieces) {
      const [source, state] = [new Subject(), modelState(bytes)];
      const shared = source.pipe(...six(state).slice(0, 2), share());
      branches.forEach((records, i) =>
        shared
          .pipe(
            filter(({ index }) => index % (i + 2) > 0),
            ...six().slice(2),
          )
          .subscribe((record) => records.push(record)),
      );
      for (const row of piece) source.next(row);
      bytes = state.toBytes();
    }
    return branches;
  }
  const whole = run([rows]);
  expect(whole[0].length).toBeGreaterThan(100);
  expect(firstDifference(run(cutAt(rows, [22, 23, 24, 100, 102, 103])), whole)).toBeNull();
});

it('a tuned branch leaves the untuned one as it is', () => {
  const fits = () => six().slice(0, 4);
  const lambdas = map(({ stage, model }) => [stage, model.lambda]);
  const both = collect(
    rows,
    ...fits(),
    connect((shared) => merge(shared.pipe(lambdaChannels({ window: 20 })), shared)),
    lambdas,
  );
  const of = (name) => both.filter(([stage]) => stage === name).map(([, lambda]) => lambda);
  expect(of('emGroupLasso')).toEqual(collect(rows, ...fits(), lambdas).map(([, lambda]) => lambda));
  expect(of('lambdaChannels')).not.toEqual(of('emGroupLasso'));
});

it('a lasso and a solver on the same moments are both restored', () => {
  const solvers = [emGroupLasso(), solveWith(ridge)];
  const fan = connect((shared) => merge(...solvers.map((solver) => shared.pipe(solver, predictError()))));
  const build = (state) => [...six(state).slice(0, 3), fan];
  expect(
    firstDifference(resumed(cutAt(rows, [5, 22, 23, ...moves.slice(2)]), build), resumed([rows], build)),
  ).toBeNull();
});

it('a spread record works with explain, confirmTerms and incidents', () => {
  const spiked = rows.with(300, { ...rows[300], y: 40 });
  const spread = map((record) => ({ ...record }));
  for (const reader of [() => map((record) => explain(record)), confirmTerms, incidents]) {
    const expected = collect(spiked, ...six(), reader());
    expect(expected.length).toBeGreaterThan(0);
    expect(firstDifference(collect(spiked, ...six(), spread, reader()), expected)).toBeNull();
  }
});

describe('weight', () => {
  const expanded = (state) => six(state).slice(0, 2);
  const weightAt = (index) => [0, 1, 2.5, 0.25, 7][index % 5];
  const weight = ({ index }) => weightAt(index);

  it.each([1, 0.98])('multiplies each row’s, in the warm-up and at rebuilds too (forgetting %d)', (forgetting) => {
    const read = map((stats) => [stats.index, stats.sampleSize, stats.snapshot().targetMean]);
    for (const [index, size, targetMean] of collect(
      rows,
      ...expanded(),
      sufficientStats({ weight, forgetting }),
      read,
    )) {
      // A row of no weight is as one that was dropped: it doesn't age the others.
      const kept = [...rows.keys()].filter((t) => t >= 2 && t <= index && weightAt(t) > 0);
      const weights = kept.map((t, i) => weightAt(t) * forgetting ** (kept.length - 1 - i));
      const direct = [
        sum(weights) ** 2 / sum(weights.map((w) => w * w)),
        sum(kept.map((t, i) => weights[i] * rows[t].y)) / sum(weights),
      ];
      expect(distance([size, targetMean], direct), `row ${index}`).toBeLessThan(1e-7);
    }
  });

  it('gives the weighted covariances of the spline rows', () => {
    const range = { x: [-9, 9], y: [-20, 20] };
    const stages = chain({ target: 'y', lags: 2 }, { spline: { splines: 4, range }, stats: { weight, forgetting: 1 } });
    const seen = [];
    const note = tap((row) => seen.push([weight(row), row.actual, row.terms().flatMap(({ values }) => values)]));
    const { A, B, means } = collect(rows, stages[0], stages[1], note, stages[2]).at(-1).snapshot();
    const average = (of) => sum(seen.map(([w, y, z]) => w * of(y, z))) / sum(seen.map(([w]) => w));
    const direct = means.map((_, i) => average((_, z) => z[i]));
    const centred = (i, of) => average((y, z) => (z[i] - direct[i]) * of(y, z));
    expect(distance(means, direct)).toBeLessThan(1e-10);
    const covariances = direct.flatMap((_, i) => direct.map((_, j) => centred(i, (_, z) => z[j])));
    expect(distance(A.to1DArray(), covariances)).toBeLessThan(1e-10);
    const withTarget = direct.map((_, i) => centred(i, (y) => y));
    expect(distance(B.to1DArray(), withTarget)).toBeLessThan(1e-10);
  });

  it('is restored exactly', () => {
    const build = (state) => six(state, { stats: { weight } });
    expect(firstDifference(resumed(cutAt(rows, [9, 22, 25, 26, 150]), build), resumed([rows], build))).toBeNull();
  });

  it('of 0 for a long start leaves the later forecasts sound', () => {
    const records = collect(rows, ...six(undefined, { stats: { weight: ({ index }) => Number(index > 60) } }));
    expect(mse(records.slice(-100))).toBeLessThan(1.5 * mse(plain.slice(-100)));
  });

  it.each([-1, NaN, Infinity, '2', undefined, true])('of %j is refused, naming the row', (bad) => {
    const stats = sufficientStats({ weight: ({ index }) => (index === 40 ? bad : 1) });
    expect(outcome(rows, ...expanded(), stats).error.message).toMatch(/weight must give a number .* for row 40/);
  });
});

describe('solveWith', () => {
  const solved = (solver, options) => [...six().slice(0, 3), solveWith(solver, options), predictError()];

  it('forecasts with the solver’s coefficients on the next row’s splines', () => {
    const [stages, splines, fits] = [solved(ridge, { refitEvery: 1 }), new Map(), new Map()];
    const records = collect(
      rows.slice(0, 120),
      ...stages.slice(0, 2),
      tap((row) => row.newKnots || splines.set(row.index, row.terms())),
      stages[2],
      tap((stats) => fits.set(stats.index, stats.snapshot())),
      ...stages.slice(3),
    );
    const inRange = ({ index }) =>
      splines.get(index)?.every(({ input, lag, basis: { knots, degree } }) => {
        const value = rows[index - lag][input];
        return value >= knots[degree] && value <= knots.at(-1 - degree);
      });
    const checked = records.slice(1).filter(inRange);
    expect(checked.length).toBeGreaterThan(50);
    for (const { index, predicted } of checked) {
      const { means, targetMean } = fits.get(index - 1);
      const beta = ridge(fits.get(index - 1)).to1DArray();
      const z = splines.get(index).flatMap(({ values }) => values);
      expect(predicted).toBeCloseTo(targetMean + sum(z.map((value, i) => beta[i] * (value - means[i]))), 8);
    }
  });

  it.each([
    ['too few numbers', () => [1, 2], 'got 2'],
    ['NaN', ({ A }) => Array(A.rows).fill(NaN), 'NaN for column 0'],
    ['text', ({ A }) => Array(A.rows).fill('1'), 'for column 0'],
    ['nothing', () => undefined, 'undefined'],
    ['a promise', async (snapshot) => ridge(snapshot), 'got 0'],
    ['all of A', ({ A }) => A, 'got 256'],
  ])('refuses %s', (_, solver, mention) => {
    const { error } = outcome(rows, ...solved(solver));
    expect(error.message).toContain('solveWith: the solver must give 16 finite numbers');
    expect(error.message).toContain(mention);
  });

  it('passes on the solver’s own error', () => {
    const failure = new Error('singular');
    const failing = () => {
      throw failure;
    };
    expect(outcome(rows, ...solved(failing)).error).toBe(failure);
  });

  it('is not harmed by a solver that writes over what it is given', () => {
    const careless = (snapshot) => {
      const beta = ridge(snapshot);
      snapshot.A.mul(0);
      snapshot.B.mul(0);
      snapshot.means.fill(9);
      return beta;
    };
    expect(firstDifference(collect(rows, ...solved(careless)), collect(rows, ...solved(ridge)))).toBeNull();
  });
});

it('a state that was saved with row weights is refused without them', () => {
  const state = modelState();
  collect(rows.slice(0, 60), ...six(state, { stats: { weight: () => 2 } }));
  expect(() => collect(rows.slice(60), ...six(state))).toThrow('weighted was true and is now left out');
});
