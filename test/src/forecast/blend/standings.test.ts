import { describe, expect, it } from 'vitest';
import { AnchorSteps } from '../../../../src/forecast/blend/anchor-steps.js';
import { Standings } from '../../../../src/forecast/blend/standings.js';
import { Waiting } from '../../../../src/forecast/blend/waiting.js';
import { Gain } from '../../../../src/forecast/blend/gain.js';
import { seededRandom } from '../../../../src/simulate.js';
import { distance, sum } from '../../../support/measure.js';

/** Plays rows whose true value is 0, and gives the weights after them. */
function play(standings, count, forecastsAt, seed = 1) {
  const { normal } = seededRandom(seed);
  for (let t = 0; t < count; t++) {
    const forecasts = forecastsAt(normal, t);
    const errorOf = (weights) => -sum(weights.map((weight, i) => (weight > 0 ? weight * forecasts[i] : 0)));
    const blended = errorOf(standings.weigh(forecasts));
    standings.add(
      forecasts.map((forecast) => -forecast),
      blended,
      errorOf(standings.mixture),
    );
  }
  return standings.weigh(forecastsAt(normal, count));
}
const fresh = () => new Standings(2, 1, -1);
const secondIsBetter = (normal) => [4 * normal(), normal()];

describe('Standings', () => {
  it('gives all to the first member that speaks, until any is scored', () => {
    expect(new Standings(3, 1, -1).weigh([NaN, 1, 2])).toEqual([0, 1, 0]);
  });

  it('favours the better member, with weights that sum to 1, at any scale', () => {
    const weights = play(fresh(), 300, secondIsBetter);
    expect(weights[1]).toBeGreaterThan(0.85);
    expect(sum(weights)).toBeCloseTo(1, 12);
    const scaled = play(fresh(), 300, (normal) => secondIsBetter(normal).map((value) => value / 1024));
    expect(distance(scaled, weights)).toBeLessThan(1e-6);
  });

  it('shares between equals', () => {
    expect(Math.min(...play(fresh(), 500, (normal) => [normal(), normal()]))).toBeGreaterThan(0.15);
  });

  it('turns when the members change places', () => {
    const standings = fresh();
    play(standings, 500, secondIsBetter);
    expect(play(standings, 300, (normal) => secondIsBetter(normal).reverse())[0]).toBeGreaterThan(0.7);
  });

  it('gives a silent member no weight, and a newcomer none until it is scored', () => {
    const standings = fresh();
    play(standings, 200, (normal) => [4 * normal(), NaN]);
    expect([standings.weigh([1, 1]), standings.ratioOf(1)]).toEqual([[1, 0], NaN]);
    expect(play(standings, 200, secondIsBetter)[1]).toBeGreaterThan(0.8);
    expect(standings.weigh([1, NaN])).toEqual([1, 0]);
  });

  it('is not turned by one row that all members miss', () => {
    const standings = fresh();
    play(standings, 300, secondIsBetter);
    standings.add([1000, 1100], 1100, 1100);
    expect(standings.weigh([0, 0])[1]).toBeGreaterThan(0.8);
  });

  it('carries on the same from its saved form', () => {
    const standings = fresh();
    play(standings, 50, secondIsBetter);
    const restored = new Standings(2, 1, -1, structuredClone(standings.save()));
    expect(play(restored, 50, secondIsBetter)).toEqual(play(standings, 50, secondIsBetter));
  });
});

describe('Gain', () => {
  function shareOf(weights, forecasts) {
    const gain = new Gain();
    for (let t = 0; t < 5000; t++) {
      gain.enter([0], weights, forecasts, sum(weights.map((weight, i) => weight * forecasts[i])));
      gain.score(t % 10 === 0 ? NaN : 0, 2);
    }
    return gain.share;
  }

  it.each([
    ['helps', [0.5, 0.5], [0, 2], (4 - 1) / 4],
    ['harms', [0.5, 0.5], [2, 0], (0 - 1) / 4],
    ['says what another does', [0.9, 0.1], [1, 1], 0],
    ['is silent', [0, 1], [0, 1], 0],
    ['has all the weight', [1, 0], [1, 0], 1],
  ])('is the loss that is spared by a family that %s', (_, weights, forecasts, expected) => {
    expect(shareOf(weights, forecasts)).toBeCloseTo(expected, 2);
  });
});

describe('Waiting', () => {
  it('gives each tick’s numbers once, at negative ticks too', () => {
    const waiting = new Waiting(3, 1);
    for (const tick of [-1, 0, 1]) waiting.data[waiting.put(tick)] = 10 + tick;
    expect([-1, 0, 1].map((tick) => waiting.data[waiting.take(tick)])).toEqual([9, 10, 11]);
    expect(waiting.take(0)).toBe(-1);
  });

  it('never gives the numbers of a row that was absent to a later one', () => {
    const waiting = new Waiting(3, 2);
    waiting.put(4);
    expect(waiting.take(7)).toBe(-1);
  });
});

it('AnchorSteps serve every step of a horizon from one that is at most half as far again', () => {
  for (let horizon = 1; horizon <= 200; horizon++) {
    const anchors = AnchorSteps.few(horizon);
    const { steps, serving } = anchors;
    expect([steps[0], steps.at(-1), anchors.horizon]).toEqual([1, horizon, horizon]);
    expect(steps.length).toBeLessThanOrEqual(2 + 2 * Math.log2(horizon));
    expect(serving.filter((anchor, step) => step > 0 && (steps[anchor] < step || steps[anchor] > 1.5 * step))).toEqual(
      [],
    );
  }
});
