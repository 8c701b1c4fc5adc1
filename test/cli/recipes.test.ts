import { expect, it } from 'vitest';
import { PAGES, textOf } from '../../scripts/manual.js';
import { parsed, pathFor, saved, slants } from './command.js';

const sections = PAGES.flatMap((page) => textOf(page).split(/^## /m));

/** A recipe's sample of its input, and a function that runs its command with other paths for its files. */
function recipe(heading) {
  const text = sections.find((section) => section.startsWith(heading));
  const words = /^npx slants ([^`>]*)/m
    .exec(text)[1]
    .split(/[\s\\]+/)
    .filter(Boolean);
  return {
    sample: /```(?:json|csv)\n([^`]*)/.exec(text)[1],
    run: (paths, ...more) => slants([...words.map((word) => paths[word] ?? word), ...more]),
  };
}

it('a Prometheus counter', () => {
  const { sample, run } = recipe('A Prometheus counter');
  const {
    metric,
    values: [[start, first]],
  } = JSON.parse(sample);
  const result = ['web-1', 'web-2'].map((instance) => {
    let total = Number(first);
    const values = Array.from({ length: 800 }, (_, n) => {
      total = (n === 602 ? 0 : total) + 20 + ((n * n) % 7);
      return [start + 15 * n, String(total)];
    });
    return { metric: { ...metric, instance }, values };
  });
  const answer = { status: 'success', data: { resultType: 'matrix', result } };
  const { status, stdout } = run({ 'answer.json': saved(JSON.stringify(answer)) });
  const records = parsed(stdout).filter(({ key }) => key === 'web-2');
  const requestsIn = (minute) => [0, 1, 2, 3].reduce((sum, n) => sum + 20 + ((4 * minute + n) ** 2 % 7), 0);
  expect(status).toBe(0);
  expect(records.map(({ actual }) => actual)).toEqual(
    Array.from({ length: 200 }, (_, t) => (t ? requestsIn(t) : null)),
  );
  expect(records[150].anomaly).toBe(false);
});

it('a nightly job on a growing file', () => {
  const { sample, run } = recipe('A nightly job');
  const orders = Array.from({ length: 900 }, (_, n) => {
    const time = new Date(Date.UTC(2024, 1, 1) + (n >> 1) * 5 * 36e5).toISOString();
    return `${time.slice(0, 10)} ${time.slice(11, 19)},${n % 3 ? 'north' : 'south'},${1 + (n % 4)}\n`;
  });
  const night = (state, start, end, ...more) =>
    run({ 'orders.csv': saved(sample + orders.slice(start, end).join('')), 'orders.state': state }, ...more);
  const state = pathFor('state');
  const nights = [night(state, 0, 305), night(state, 0, 305), night(state, 0, 611), night(state, 500, 900, '--flush')];
  expect(nights.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
  expect(nights[1].stdout).toBe('');
  const written = nights.map(({ stdout }) => stdout).join('');
  expect(written).toBe(night(pathFor('state'), 0, 900, '--flush').stdout);
  expect(parsed(written).reduce((sum, { actual }) => sum + actual, 0)).toBe(2 + 2250);
});
