import { concat, defer, filter, from, NEVER, retry, take, throwError } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { causalGraph, modelState, slants, slantsByKey, slantsVector } from '../../operators/index.js';
import { firstDifference } from '../support/measure.js';
import { chain, collect, outcome, quiet } from '../support/run.js';
import { edited, stationary } from '../support/series.js';

const rows = stationary(140);
const [early, late] = [rows.slice(0, 80), rows.slice(80)];
const window = { target: 'x2', lags: 3, onWarning: quiet };
const one = (state, options) => [slants({ ...window, state, ...options })];
const six = (state, stages) => chain({ ...window, state }, stages);

function savedBy(build) {
  const state = modelState();
  collect(early, ...build(state));
  return state.toBytes();
}
const sameBytes = (a, b) => Buffer.from(a).equals(b);

describe.each([
  ['slants', one],
  ['the chain', six],
])('a later subscription to %s', (_, build) => {
  const expected = collect(rows, ...build());

  it('carries on after a failed source, through retry', () => {
    const parts = [early.slice(0, 2), early.slice(2)].map((part) => concat(part, throwError(Error)));
    const source = defer(() => parts.shift() ?? late);
    expect(firstDifference(collect(source, ...build(modelState()), retry(2)), expected)).toBeNull();
  });

  it('carries on after bad rows, which leave no trace', () => {
    const queue = rows.flatMap((row, t) => (t % 30 === 0 ? [{ extra: 1, x1: 5, x2: 'text' }, row] : [row]));
    const source = defer(function* () {
      while (queue.length > 0) yield queue.shift();
    });
    expect(firstDifference(collect(source, ...build(modelState()), retry(5)), expected)).toBeNull();
  });

  it('carries on after completion, and after an unsubscription', () => {
    const operators = build(modelState());
    const [a, b, c] = [early, late, late.slice(10)].map((part) => from(part).pipe(...operators));
    expect(firstDifference(collect(concat(a, b.pipe(take(10)), c)), expected)).toBeNull();
  });

  it('is refused while another is open, which is not disturbed', () => {
    const state = modelState();
    const open = concat(early, NEVER)
      .pipe(...build(state))
      .subscribe();
    for (let tries = 0; tries < 2; tries++) {
      const { error } = outcome(late, ...build(state));
      expect(error).toMatchObject({ code: 'state', message: expect.stringContaining('in use') });
    }
    open.unsubscribe();
    expect(firstDifference(collect(late, ...build(state)), expected.slice(-late.length))).toBeNull();
  });

  it('shares no memory with the bytes that went in or came out', () => {
    const bytes = savedBy(build);
    const padded = Buffer.concat([Buffer.alloc(3), bytes]).subarray(3);
    const state = modelState(padded);
    padded.fill(0);
    state.toBytes().fill(0);
    expect(firstDifference(collect(late, ...build(state)), expected.slice(-late.length))).toBeNull();
  });
});

describe('different options', () => {
  const bytes = savedBy(one);

  it.each([
    [{ lags: 4 }, 'lags was 3 and is now 4'],
    [{ target: 'x1' }, 'target was "x2" and is now "x1"'],
    [{ inputs: ['x1'] }, 'inputs was left out and is now ["x1"]'],
    [{ horizon: 2 }, 'horizon was 1 and is now 2'],
    [{ forgetting: 1 }, 'forgetting was left out and is now 1'],
    [{ method: 'paper' }, 'method was "auto" and is now "paper"'],
    [{ level: 0.8 }, 'level was 0.9 and is now 0.8'],
    [{ splines: 6 }, 'splines was 10 and is now 6'],
  ])('%j is refused at subscription, and the state stays as it was', (options, cause) => {
    const state = modelState(bytes);
    expect(outcome(NEVER, ...one(state, options)).error).toMatchObject({
      code: 'state',
      message: expect.stringContaining(cause),
    });
    expect(sameBytes(state.toBytes(), bytes)).toBe(true);
    expect(collect(late, ...one(state))[0].index).toBe(80);
  });

  it.each([
    [{ spline: { degree: 3 } }, /splineExpand: .*degree was 2 and is now 3/],
    [{ stats: { forgetting: 0.9 } }, /sufficientStats: .*forgetting was 1 and is now 0.9/],
    [{ solver: { penalty: 'plain' } }, /emGroupLasso: .*penalty was "smooth"/],
    [{ channels: { window: 9 } }, /lambdaChannels: .*window was 50 and is now 9/],
    [{ channels: null }, /predictError: .*with lambdaChannels in this place/],
    [{ score: { level: 0.5 } }, /predictError: .*level was 0.9/],
  ])('%j in a chain is refused, and the state stays as it was', (stages, cause) => {
    const saved = savedBy(six);
    const state = modelState(saved);
    const { values, error } = outcome(late, ...six(state, stages));
    expect(values).toEqual([]);
    expect(error).toMatchObject({ code: 'state', message: expect.stringMatching(cause) });
    expect(sameBytes(state.toBytes(), saved)).toBe(true);
  });

  it.each([
    ['the chain', six],
    ['slantsByKey', (state) => [slantsByKey({ ...window, key: 'host', state })]],
    ['slantsVector', (state) => [slantsVector({ lags: 3, state })]],
    ['causalGraph', (state) => [causalGraph({ lags: 3, state })]],
  ])('%s refuses the state of slants', (_, build) => {
    expect(outcome(late, ...build(modelState(bytes))).error.message).toContain('saved by a pipeline with slants');
  });

  it('the anomaly threshold may change, since nothing is learned from it', () => {
    const records = collect(late, ...one(modelState(bytes), { anomalyThreshold: 1e-9 }));
    expect(records.every(({ anomaly }) => anomaly)).toBe(true);
  });

  it('a step size is known by its name, and needs one', () => {
    const harmonic = (t) => 1 / t;
    const constant = () => 0.01;
    const saved = savedBy((state) => one(state, { stepSize: harmonic }));
    expect(() => collect(late, ...one(modelState(saved), { stepSize: constant }))).toThrow('stepSize was "harmonic"');
    expect(() => collect(late, ...one(modelState(), { stepSize: (t) => 1 / t }))).toThrow(/stepSize .* name/);
  });
});

it('a chain with a filter after lagWindow is restored exactly too', () => {
  const drifting = edited(rows, ({ x1 }, t) => ({ x1: x1 + t / 5 }));
  const build = (state) =>
    six(state, { spline: { warmup: 10 } }).toSpliced(
      1,
      0,
      filter(({ index }) => index % 3 === 0),
    );
  let bytes;
  const restored = drifting.flatMap((row) => {
    const state = modelState(bytes);
    const records = collect([row], ...build(state));
    bytes = state.toBytes();
    return records;
  });
  expect(firstDifference(restored, collect(drifting, ...build()))).toBeNull();
});

it('a saved model stops growing, and stays small', () => {
  const state = modelState();
  const feed = stationary(7000);
  const sizes = [feed.slice(0, 3500), feed.slice(3500)].map((part) => {
    collect(part, ...one(state, { lags: 8 }));
    return state.toBytes().length;
  });
  expect(sizes[1]).toBeLessThan(1.1 * sizes[0]);
  expect(sizes[1]).toBeLessThan(256 * 1024);
});
