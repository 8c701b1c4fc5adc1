import { readFileSync } from 'node:fs';
import { map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  ask,
  blend,
  causalGraph,
  createForecaster,
  keysOf,
  modelState,
  seasonal,
  slants,
  slantsByKey,
  slantsVector,
} from '../../operators/index.js';
import * as lib from '../../operators/index.js';
import { PIPELINES, stateFile } from '../fixtures/state/pipelines.js';
import { fileOf, UNUSUAL } from '../fixtures/state/unusual/pipelines.js';
import { firstNonFinite } from '../support/measure.js';
import { chain, collect, quiet, thrownBy } from '../support/run.js';
import { series } from '../support/series.js';

const hourOf = (t) => new Date(Date.UTC(2024, 0, 1, t)).toISOString();
const base = { target: 'y', time: 'time', onWarning: quiet };

/** A daily wave, an input that acts two rows later, and a price that acts at once. */
const hourly = series(300, 1, (t, { normal, uniform }, past) => {
  const price = uniform() < 0.3 ? 8 : 10;
  const y = 100 + 10 * Math.sin((Math.PI * t) / 12) + 3 * (past[t - 2]?.x ?? 0) - 5 * price + 0.3 * normal();
  return { time: hourOf(t), x: normal(), price, y };
});
const alone = hourly.map(({ time, y }) => ({ time, y }));
/** Rows only from 09:00 to 16:00. */
const office = series(24 * 30, 2, (t, { normal }) => ({ time: hourOf(t), y: (t % 24) + normal() })).filter(
  (_, t) => t % 24 >= 9 && t % 24 < 17,
);
const lastValue = map(({ y }) => [y, y, y]);

function run(rows, operator, options = {}) {
  const state = modelState();
  const records = collect(rows, operator({ ...base, ...options, state }));
  return { state, records, last: records.at(-1) };
}

function trained(values, options = {}) {
  const model = createForecaster({ onWarning: quiet, ...options });
  for (const value of values) model.push(value);
  return model;
}

describe.each([
  ['a series alone', alone, slants, { horizon: 24 }],
  ['other inputs', hourly, slants, { horizon: 6, lags: 3 }],
  [
    'lags by input and an interaction',
    hourly,
    slants,
    {
      horizon: 2,
      lags: { y: 1, x: [2] },
      interactions: [
        [
          { input: 'x', lag: 2 },
          { input: 'y', lag: 1 },
        ],
      ],
    },
  ],
  ['a known input', hourly, slants, { horizon: 3, inputs: ['y'], known: ['price'] }],
  ['a duration', alone, slants, { horizon: '12h' }],
  ['closures', office, slants, { horizon: 12 }],
  ['closures and a duration', office, slants, { horizon: '2d' }],
  [
    'bounds, a level and percentiles',
    alone,
    slants,
    { horizon: 8, min: 48, max: 60, level: 0.5, percentiles: [5, 50] },
  ],
  ['a time zone', alone, slants, { horizon: 5, timeZone: 'Asia/Kolkata' }],
  ['no time', alone.map(({ y }) => ({ y })), slants, { horizon: 5, time: undefined, seasons: [24] }],
  [
    'one memory and a range',
    hourly,
    slants,
    { horizon: 2, lags: 2, forgetting: 0.99, range: { x: [-4, 4] }, splines: 4 },
  ],
  ["the paper's method", hourly, slants, { horizon: 3, lags: 2, method: 'paper' }],
  ['the seasons only', alone, seasonal, { horizon: 24 }],
  ["a user's member", alone, blend, { horizon: 3, members: { echo: lastValue } }],
  ['a missing last value', [...alone, { time: hourOf(300), y: null }], slants, { horizon: 4 }],
  ['few rows', alone.slice(0, 5), slants, { horizon: 4 }],
])('a model with %s', (_, rows, operator, options) => {
  const question = { horizon: options.horizon, above: 62 };

  it("repeats its last record's next and crossing, live and from bytes", () => {
    const { state, last } = run(rows, operator, { ...options, above: 62 });
    const answer = ask(state, question);
    expect(answer.next).toEqual(last.next);
    expect(answer.crossing).toEqual(last.crossing);
    expect(answer.time).toBe(last.time);
    expect(ask(modelState(state.toBytes()), question)).toEqual(answer);
  });
});

describe('asking far', () => {
  it('changes neither the state nor any later record', () => {
    const [asked, left] = [modelState(), modelState()];
    const options = { ...base, lags: 2, known: ['price'], horizon: 2 };
    const models = [asked, left].map((state) => createForecaster({ ...options, state }));
    for (const [t, row] of hourly.entries()) {
      expect(models[0].push(row)).toEqual(models[1].push(row));
      if (t % 7 === 1) ask(models[0], { horizon: 1 + t, below: 40, level: 0.5, percentiles: [1], known: { price: 3 } });
    }
    expect(Buffer.from(asked.toBytes()).equals(left.toBytes())).toBe(true);
  });

  it('gives each key the same answer from bytes, and leaves those as they were', () => {
    const rows = alone.flatMap((row) => [1, 2].map((host) => ({ ...row, host, y: host * row.y })));
    const { state } = run(rows, slantsByKey, { key: 'host' });
    const bytes = Buffer.from(state.toBytes());
    const saved = modelState(bytes);
    expect([keysOf(state), keysOf(saved)]).toEqual([
      ['1', '2'],
      ['1', '2'],
    ]);
    const [one, two] = [1, 2].map((key) => ask(saved, { key, horizon: '30d' }));
    expect(two).toEqual(ask(state, { key: '2', horizon: 720 }));
    expect([two.key, two.next[719].time]).toEqual(['2', hourOf(299 + 720)]);
    expect(two.total.value / one.total.value).toBeCloseTo(2, 1);
    expect(bytes.equals(saved.toBytes())).toBe(true);
  });

  it('answers for each target of a vector', () => {
    const state = modelState();
    const last = collect(hourly, slantsVector({ time: 'time', inputs: ['x', 'y'], lags: 2, horizon: 2, state })).at(-1);
    for (const model of [state, modelState(state.toBytes())])
      for (const name of ['x', 'y']) expect(ask(model, { series: name, horizon: 2 }).next).toEqual(last[name].next);
  });

  it('reaches 100,000 steps', () => {
    const answer = ask(trained(alone, base), { horizon: 100_000, above: 1e6 });
    expect(answer.next.at(-1).time).toBe(hourOf(299 + 100_000));
    expect(firstNonFinite([answer.total, answer.next.at(-1)])).toBeNull();
  });

  it('follows the future of a known input', () => {
    const rows = series(300, 3, (t, { normal, uniform }) => ({
      time: hourOf(t),
      price: 8 + 2 * uniform(),
      y: normal() / 3,
    }));
    const model = trained(
      rows.map((row) => ({ ...row, y: row.y + 100 - 5 * row.price })),
      { ...base, known: ['price'] },
    );
    const [dear, mixed] = [9.75, [9.75, 8.25, 9.75]].map((price) => ask(model, { horizon: 3, known: { price } }).next);
    expect(mixed[0]).toEqual(dear[0]);
    expect(Math.abs(mixed[1].value - dear[1].value - 7.5)).toBeLessThan(1.5);
  });
});

describe('a stored state', () => {
  /** A pipeline with no rows makes its model live. */
  function expectAsLive(file, operators, question) {
    const [saved, live] = [1, 2].map(() => modelState(readFileSync(file)));
    collect([], ...operators(live));
    const answer = ask(saved, question);
    expect(answer).toEqual(ask(live, question));
    expect(answer.next).toHaveLength(question.horizon);
    return answer;
  }

  it.each(
    [1, 2].flatMap((version) => [
      ['slants', version],
      ['keyed', version, 'b'],
    ]),
  )('of %s in format %d answers as it does live', (name, version, key?) => {
    const { next } = expectAsLive(stateFile(name, version), PIPELINES[name].build, { key, horizon: 50 });
    expect(Math.abs(next[0].value - PIPELINES.slants.late[0].y)).toBeLessThan(1);
    expect(next[49].time).toBe(409);
  });

  it.each(['warm-up', 'seasonal', 'horizon', 'step-size', 'short-history', 'long-history', 'paper', 'vector'])(
    'with unusual options (%s) does too',
    (name) => {
      const question = { horizon: name === 'paper' ? 5 : 30, series: 'y' };
      const answer = expectAsLive(fileOf(`${name}.v1.state`), (state) => UNUSUAL[name].build(lib, state), question);
      expect(Math.abs(answer.total.value / question.horizon - 20)).toBeLessThan(6);
    },
  );
});

describe('totals and crossings', () => {
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const seeds = [1, 2, 3, 4];
  const noise = seeds.map((seed) => series(500, seed, (t, { normal }) => 100 + normal()));
  const walks = seeds.map((seed) => series(500, seed, (t, { normal }, past) => (past[t - 1] ?? 1000) + normal()));
  const [ofNoise, ofWalks] = [noise, walks].map((all) => all.map((values) => trained(values)));
  const widthOf = (model) => (({ lower, upper }) => upper - lower)(ask(model, { horizon: 25 }).total);
  const WIDTH = 2 * 1.645;

  it('adds the steps up, with percentiles in order around the interval', () => {
    const { next, total } = ask(ofWalks[0], { horizon: 25, percentiles: [1, 5, 50, 95, 99] });
    expect(total.value).toBeCloseTo(25 * mean(next.map(({ value }) => value)), 6);
    expect(total.percentiles).toEqual(total.percentiles.toSorted((a, b) => a - b));
    expect(total.percentiles[1]).toBeCloseTo(total.lower, 3);
    expect(total.percentiles[3]).toBeCloseTo(total.upper, 3);
  });

  it("gives a sum of noise a far narrower interval than the steps' bounds would", () => {
    // 25 independent errors add up to 5 standard deviations, where the bounds add up to 25.
    expect(mean(ofNoise.map(widthOf)) / WIDTH).toBeGreaterThan(4);
    expect(mean(ofNoise.map(widthOf)) / WIDTH).toBeLessThan(15);
  });

  it("gives a random walk's sum the variance 1² + … + 25²", () => {
    const ratio = mean(ofWalks.map(widthOf)) / WIDTH / Math.sqrt((25 * 26 * 51) / 6);
    expect(Math.abs(Math.log(ratio))).toBeLessThan(0.35);
  });

  it.each([
    ['above', { above: 102 }, 1 - 0.97725 ** 30],
    ['below', { below: 98 }, 1 - 0.97725 ** 30],
    ['on either side', { above: 102, below: 98 }, 1 - 0.9545 ** 30],
  ])('knows the chance that noise is 2 standard deviations %s', (_, limit, chance) => {
    const chances = ofNoise.map((model) => ask(model, { horizon: 30, ...limit }).crossing.chance);
    expect(Math.abs(mean(chances) - chance)).toBeLessThan(0.2);
  });

  it('knows the chance that a random walk gains 5 in 30 steps', () => {
    const chances = ofWalks.map((model, i) => ask(model, { horizon: 30, above: walks[i].at(-1) + 5 }).crossing.chance);
    expect(Math.abs(mean(chances) - 0.31)).toBeLessThan(0.15);
  });

  it('says when a line will cross, and never if that is past the horizon', () => {
    const line = (t, { normal }) => ({ time: hourOf(t), y: 100 - t / 10 + normal() / 10 });
    const models = [1, 2, 3, 4, 5].map((seed) => trained(series(400, seed, line), base));
    const crossings = models.map((each) => ask(each, { horizon: 400, below: 50 }).crossing);
    expect(crossings.map(({ step }) => Math.abs(step - 101)).sort((a, b) => a - b)[2]).toBeLessThan(3);
    expect(crossings.filter(({ earliest, latest }) => !(earliest.step <= 101 && latest.step >= 101))).toEqual([]);
    const [[model], [{ chance, step, time, earliest, latest }]] = [models, crossings];
    expect(chance).toBeGreaterThan(0.95);
    expect(time).toBe(hourOf(399 + step));
    expect([earliest.step <= step, step <= latest.step]).toEqual([true, true]);
    expect(ask(model, { horizon: 20, below: 50 }).crossing).toEqual({
      below: 50,
      chance: 0,
      step: null,
      time: null,
      earliest: null,
      latest: null,
    });
  });
});

describe('a refusal names its cause', () => {
  const few = hourly.slice(0, 40);
  const plain = () => trained(few, { ...base, known: ['price'] });
  const keyed = () =>
    run(
      few.map((row, t) => ({ ...row, host: `h${t % 5}` })),
      slantsByKey,
      { key: 'host' },
    ).state;
  const after = (build) => () => {
    const state = modelState();
    collect(few, ...build(state));
    return state;
  };

  it.each([
    [plain, { horizon: undefined }, 'option', /horizon must be a number of rows, or a duration/],
    [plain, { horizon: 0 }, 'option', /horizon must be a whole number/],
    [plain, { horizon: 'soon' }, 'option', /horizon must be .*"soon"/],
    [plain, { horizon: 100_001 }, 'limit', /horizon/],
    [plain, { horizon: '100y' }, 'limit', /the number of rows in 100y/],
    [plain, { horizn: 3 }, 'option', /unknown option "horizn"/],
    [plain, { level: 90 }, 'option', /level must be/],
    [plain, { percentiles: [0.5] }, 'option', /percentiles must be/],
    [plain, { above: NaN }, 'option', /above must be a finite number/],
    [plain, { above: 1, below: 2 }, 'option', /above must be a finite number over below \(2\)/],
    [plain, { key: 'a' }, 'option', /key must be left out/],
    [plain, { key: {} }, 'option', /key must be text or a number/],
    [plain, { series: 'x' }, 'option', /series must be one of the model's targets \(y\)/],
    [plain, { known: [1] }, 'option', /known must be an object/],
    [plain, { known: { cost: 1 } }, 'option', /known inputs \(price\)/],
    [plain, { known: { price: ['9'] } }, 'option', /known.price must be a finite number, or a list/],
    [keyed, {}, 'key', /the question needs one; it has "h0", "h1", "h2" and 2 more/],
    [keyed, { key: 'h9' }, 'key', /no key "h9"/],
    [() => ({}), {}, 'option', /model must be what createForecaster or modelState returns/],
    [modelState, {}, 'state', /learned no row yet/],
    [() => trained([], base), {}, 'state', /learned no row yet/],
    [() => trained([{ time: hourOf(0), y: null }], base), {}, 'state', /no value to forecast from/],
    [() => trained([1, 2, 3]), { horizon: '1d' }, 'option', /needs rows with dates.* a number of rows/],
    [() => trained(few, { ...base, lags: [0, 1] }), {}, 'state', /an input at lag 0/],
    [
      () => trained(few, { ...base, method: 'paper' }),
      {},
      'state',
      /method 'paper' forecasts only the model's horizon, which is 1/,
    ],
    [
      after((state) => [blend({ ...base, members: { echo: lastValue }, state })]),
      {},
      'state',
      /member "echo" forecasts only/,
    ],
    [after((state) => chain({ ...base, state })), {}, 'state', /the six stages/],
    [after((state) => [causalGraph({ time: 'time', state })]), {}, 'state', /causalGraph, which makes no forecasts/],
    [
      after((state) => [slantsVector({ time: 'time', state })]),
      {},
      'option',
      /series must be one of the model's targets/,
    ],
  ])('case %#', (model, question, code, message) => {
    expect(thrownBy(() => ask(model(), { horizon: 2, ...question }))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });
});
