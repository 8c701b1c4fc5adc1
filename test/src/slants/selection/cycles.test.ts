import { expect, it } from 'vitest';
import { Cycles } from '../../../../src/slants/selection/cycles.js';

const wave = (period) => (tick) => 3 * Math.sin((2 * Math.PI * tick) / period);
const ticks = Float64Array.from({ length: 1300 }, (_, i) => i - 100).filter((tick) => tick % 11 !== 3);
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

it.each([
  ['a square wave', [24], (tick) => ((tick + 240) % 24 < 9 ? 4 : 0)],
  ['a day within a week', [24, 168], (tick) => wave(24)(tick) * wave(168)(tick)],
  ['two periods that do not nest', [7, 30], (tick) => wave(7)(tick) + wave(30)(tick)],
  ['a fractional period', [52.18], wave(52.18)],
  ['a period that the rows hold twice', [600], wave(600)],
])('takes off %s by its ticks, though rows are absent', (_, periods, season) => {
  expect(rms(new Cycles(periods, ticks).takenOff(ticks.map(season)))).toBeLessThan(0.02);
});

it('leaves what is not seasonal, and missing values missing', () => {
  const values = ticks.map((tick) => wave(24)(tick) + wave(5.3)(tick));
  values[7] = NaN;
  const rest = new Cycles([24], ticks).takenOff(values);
  expect([...rest].flatMap((value, row) => (Number.isNaN(value) ? row : []))).toEqual([7]);
  expect(rms(rest.map((value, row) => value - wave(5.3)(ticks[row]) || 0))).toBeLessThan(0.15);
});
