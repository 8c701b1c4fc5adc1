import { expect, it } from 'vitest';
import { sixSigmaAlarms } from '../../bench/baselines/six-sigma.js';
import { f1Of, tallyOf, totalOf } from '../../bench/faults/scoring.js';

it('counts close faults as one, each once, and nothing before the start', () => {
  const windows = [
    [10, 12],
    [100, 102],
    [110, 115],
    [300, 301],
  ];
  const tally = tallyOf(windows, [11, 30, 95, 125, 126, 294], 50);
  expect(tally).toEqual({ faults: 2, caught: 1, falseAlarms: 2 });
  expect(f1Of(totalOf([tally, tally]))).toBe(0.4);
});

it('the six-sigma rule gives one alarm for odd rows that are close, in any series', () => {
  const noise = (spikes) => Array.from({ length: 700 }, (_, t) => spikes[t] ?? (t === 60 ? null : t % 2));
  expect(sixSigmaAlarms([noise({ 20: 3, 400: 9, 405: 30 }), noise({ 300: 3, 600: -9 })])).toEqual([400, 600]);
});
