// The time that a model takes to answer a question.
import { ask, createForecaster, modelState, type Question } from 'rx-slants';
import { secondsOf } from '../measure/speed.js';
import { count, figure, median, table } from '../support/figures.js';
import { hourly } from '../support/hourly.js';
import { type Section, sized } from './section.js';

const ROWS = 2000;
/** Each horizon, with how often it is asked. */
const HORIZONS = {
  full: [
    [24, 500],
    [720, 200],
    [100_000, 5],
  ],
  quick: [
    [24, 2],
    [720, 1],
  ],
};

export const questions: Section = (flags) => {
  const state = modelState();
  const model = createForecaster({ target: 'load', time: 'time', state });
  const rows = hourly(1);
  let highest = -Infinity;
  for (let row = sized(ROWS, flags); row > 0; row--)
    highest = Math.max(highest, model.push(rows.next().value).actual ?? highest);
  const saved = modelState(state.toBytes());

  const body = HORIZONS[flags.quick ? 'quick' : 'full'].map(([horizon, times]) => {
    const timeOf = (asked: Parameters<typeof ask>[0], question: Question): string => {
      // The first half warms the compiler up.
      const seconds = Array.from({ length: 2 * times }, () => secondsOf(() => void ask(asked, question)));
      return `${figure(1000 * median(seconds.slice(times)))} ms`;
    };
    // A limit that every day comes near costs the most.
    const limited = { horizon, above: highest };
    return [count(horizon), timeOf(model, { horizon }), timeOf(model, limited), timeOf(saved, { horizon })];
  });
  return table([['Steps', 'Steps and total', 'With a crossing', 'Of a saved state'], ...body]);
};
