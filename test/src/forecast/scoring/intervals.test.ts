import { describe, expect, it } from 'vitest';
import { AnchorSteps } from '../../../../src/forecast/blend/anchor-steps.js';
import { Position } from '../../../../src/feed/calendar/position.js';
import { Conformal } from '../../../../src/forecast/scoring/conformal.js';
import { Intervals } from '../../../../src/forecast/scoring/intervals.js';
import { coverageOf } from '../../../../src/forecast/scoring/score-options.js';
import { Spread } from '../../../../src/forecast/scoring/spread.js';
import { Rhythm } from '../../../../src/series/rhythm.js';
import { covers, distance, share } from '../../../support/measure.js';
import { series } from '../../../support/series.js';

const noise = (length) => series(length, 1, (_, { normal }) => normal());
const isNight = (tick) => tick % 24 < 8;
const daily = noise(4800).map((error, tick) => (isNight(tick) ? error : 5 * error));

describe('Conformal', () => {
  function fed(errors, level, percentiles = null) {
    const conformal = new Conformal(coverageOf({ level, percentiles }), 1);
    const covered = share(errors, (error) => {
      const { radius } = conformal;
      conformal.add(error, radius);
      return Math.abs(error) <= radius;
    });
    return { conformal, covered };
  }

  it.each([0.5, 0.9, 0.99])('covers %d of errors that grow and have heavy tails', (level) => {
    const errors = noise(5000).map((error, t) => error ** 3 * 1.002 ** t);
    expect(Math.abs(fed(errors, level).covered - level)).toBeLessThan(0.015);
  });

  it('finds the standard deviation and the percentiles of normal errors', () => {
    const { conformal } = fed(noise(2000), 0.99, [84.1, 15.9, 50]);
    expect(
      distance(
        [conformal.scale, ...conformal.offsets(conformal.radius, { percentiles: [84.1, 15.9, 50] })],
        [1, 1, -1, 0],
      ),
    ).toBeLessThan(0.15);
  });

  it('says nothing from one error', () => {
    const { conformal } = fed([1], 0.9);
    expect([conformal.radius, conformal.scale]).toEqual([NaN, NaN]);
  });
});

describe('Rhythm', () => {
  function dayOverNight(errors) {
    const rhythm = new Rhythm();
    rhythm.follow([24]);
    errors.forEach((error, tick) => rhythm.add(tick, Math.abs(error)));
    return rhythm.factorAt(15) / rhythm.factorAt(3);
  }

  it('finds the hours with larger errors, and invents none', () => {
    expect(Math.abs(Math.log(dayOverNight(daily) / 5))).toBeLessThan(0.5);
    expect(Math.abs(Math.log(dayOverNight(noise(4800))))).toBeLessThan(0.2);
  });
});

describe('Intervals', () => {
  /** Each row's steps, for forecasts of `valueAt(row)` at every step. */
  function issued(values, valueAt, periods) {
    const coverage = coverageOf({ level: 0.9, percentiles: null });
    const intervals = new Intervals(coverage);
    intervals.keepAt(AnchorSteps.few(12));
    intervals.follow(periods);
    return values.map((actual, tick) => {
      intervals.learn(tick, actual, valueAt(tick - 1), intervals.factorAt(tick));
      const [forecasts, clock] = [Array(12).fill(valueAt(tick)), new Position(tick)];
      intervals.enter(forecasts, clock);
      const spread = new Spread({}, intervals.summarise(coverage), clock, coverage);
      return spread.stepsOf(forecasts, 12, null, [-Infinity, Infinity]);
    });
  }
  const coverage = (steps, values, step, when = Number.isFinite) =>
    share(
      [...values.keys()].filter((tick) => tick > 1000 && when(tick)),
      (tick) => covers(steps[tick - step][step - 1], values[tick]),
    );

  it('hold on a random walk at every step, between anchors too', () => {
    const walk = series(4000, 2, (t, { normal }, past) => (past[t - 1] ?? 0) + normal());
    const steps = issued(walk, (tick) => walk[tick] ?? NaN, []);
    for (let step = 1; step <= 12; step++) expect(Math.abs(coverage(steps, walk, step) - 0.9)).toBeLessThan(0.03);
  });

  it.each([1, 7, 12])('hold by night and by day, %d steps ahead', (step) => {
    const steps = issued(daily, () => 0, [24]);
    for (const when of [isNight, (tick) => !isNight(tick)])
      expect(Math.abs(coverage(steps, daily, step, when) - 0.9)).toBeLessThan(0.06);
  });
});
