import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { ask, modelState } from '../../operators/index.js';
import { series } from '../support/series.js';
import { csv, parsed, pathFor, saved, slants } from './command.js';

const dayOf = (t) => new Date(Date.UTC(2024, 0, 1 + t)).toISOString().slice(0, 10);
/** Each host's gain in a day. The last row is of 9 April, when `fast` is near 70. */
const HOSTS = { '=idle': 0, slow: 0.25, fast: 0.5 };
const fleet = series(100, 1, (t, { normal }) =>
  Object.entries(HOSTS).map(([host, gain]) => ({ time: dayOf(t), host, disk: 20 + gain * t + normal() / 10 })),
).flat();
const one = fleet.filter(({ host }) => host === 'fast').map(({ time, disk }) => ({ time, disk }));
const untimed = one.map(({ disk }) => ({ disk }));

function output(args, input?) {
  const { status, stdout, stderr } = slants(args, input);
  expect(status, stderr).toBe(0);
  return stdout;
}

describe('slants ask', () => {
  it('answers for every key, the most urgent first', () => {
    const args = ['ask', '-', '--key', 'host', '--horizon', '200d', '--above', 75];
    const answers = JSON.parse(output(args, csv(fleet)));
    expect(answers.map(({ key, next }) => [key, next.length])).toEqual([
      ['fast', 200],
      ['slow', 200],
      ['=idle', 200],
    ]);
    expect(Math.abs(answers[0].crossing.step - 11.5)).toBeLessThan(3);
    expect(output([...args, '--format', 'text'], csv(fleet))).toMatch(
      /^disk is likely .* 200 days for 2 of 3 keys\.\n +fast +disk is likely to pass 75 on 2\d April.*\n +slow .*\n +=idle +disk is unlikely/,
    );
  });

  it('tells a total in a sentence and a short table', () => {
    const lines = output(['ask', '-', '--horizon', '3w', '--format', 'text'], csv(one)).trimEnd().split('\n');
    expect(lines[0]).toMatch(/^disk should total 1,5\d\d\S* over the next 21 days, 10 to 30 April \(90% interval /);
    expect(lines.at(-1)).toMatch(/^ +All 21 days +1,5\d\d/);
    expect(lines).toHaveLength(7);
  });

  it("writes a long table from another command's state, which it only reads, and carries that state on with a file", () => {
    const [state, report] = [pathFor('hosts.state'), pathFor('hosts.html')];
    const flags = ['--key', 'host', '--state', state];
    output(['forecast', '-', ...flags, '--horizon', 2, '--level', 0.8, '--percentiles', 90], csv(fleet.slice(0, -3)));
    const bytes = readFileSync(state);
    const table = parse(output(['ask', '--state', state, '--horizon', 7, '--format', 'csv', '--report', report]));
    const { time, value, lower, upper, percentiles } = ask(modelState(bytes), { key: 'slow', horizon: 7 }).next[6];
    expect(table).toHaveLength(22);
    expect(table[0]).toEqual(['key', 'time', 'step', 'value', 'lower', 'upper', 'p90']);
    expect(table[1][0]).toBe("'=idle");
    expect(table[21]).toEqual(['slow', time, 7, value, lower, upper, ...percentiles].map(String));
    expect(readFileSync(state).equals(bytes)).toBe(true);
    expect(readFileSync(report, 'utf8').match(/data-chart="/g)).toHaveLength(3);

    const answers = JSON.parse(output(['ask', '-', ...flags, '--horizon', 7], csv(fleet)));
    expect(answers[2]).toEqual(ask(modelState(readFileSync(state)), { key: 'slow', horizon: 7 }));
    expect(answers[2].time).toBe(dayOf(99));
  });

  it('takes the future of a known input from the last rows, as far as a duration', () => {
    const rows = series(150, 2, (t, { normal, uniform }) => {
      const sale = t === 147 || (t < 145 && uniform() < 0.3) ? 1 : 0;
      return { time: dayOf(t), sale, sold: t < 145 ? 50 + 30 * sale + normal() : null };
    });
    const [{ next }] = JSON.parse(output(['ask', '-', '--known', 'sale', '--horizon', '5d'], csv(rows)));
    expect(next.map(({ value }) => value > 65)).toEqual([false, false, true, false, false]);
  });

  it('answers for the other keys when one has no value', () => {
    const rows = [...fleet.slice(0, 30), { time: dayOf(9), host: 'new', disk: null }];
    const { status, stdout, stderr } = slants(['ask', '-', '--key', 'host', '--horizon', 2], csv(rows));
    expect([status, JSON.parse(stdout).length]).toEqual([0, 3]);
    expect(stderr).toMatch(/1 key has no answer. For "new", .*no value/);
  });

  it.each([
    [['--horizon', 3], one, 2, /give a file, -, --prometheus or --state/],
    [['--horizon', 3, '--state', 'no-such.state'], one, 1, /no-such.state does not exist/],
    [['-', '--horizon', 100_001], one, 2, /from 1 to 100000, or a duration/],
    [['-', '--horizon', '900y'], one, 2, /the number of rows in 900y/],
    [['-', '--horizon', 3, '--above', 1, '--below', 2], one, 2, /above must be .* over below/],
    [['-', '--horizon', '3d'], untimed, 2, /needs a time column.* a number of rows/],
  ])('refuses %j', (args, rows, code, message) => {
    expect(slants(['ask', ...args], csv(rows))).toMatchObject({
      status: code,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('slants forecast', () => {
  it('gives a duration the columns and the summary of its rows, though the first gap is long', () => {
    const file = saved(csv(one.toSpliced(1, 1)));
    const { status, stdout, stderr } = slants([
      'forecast',
      file,
      '--horizon',
      '4d',
      '--above',
      70.3,
      '--format',
      'csv',
    ]);
    expect(status, stderr).toBe(0);
    const rows = parse(stdout, { columns: true });
    expect(rows).toHaveLength(99);
    expect(rows[98]).not.toHaveProperty('next_5');
    expect(rows[98]).toMatchObject({
      next_4_time: dayOf(103),
      crossing_time: dayOf(99 + Number(rows[98].crossing_step)),
    });
    expect(Number(rows[98].crossing_chance)).toBeGreaterThan(0.5);
    expect(stderr).toMatch(/4 days ahead +[\d.]+ +\d+% lower[^]*Limit +disk is likely to pass 70.3 on 1\d April/);
  });

  it('writes the crossing of each record as JSON, and names the urgent keys', () => {
    const { stdout, stderr } = slants(['forecast', '-', '--key', 'host', '--horizon', 10, '--above', 72], csv(fleet));
    expect(
      parsed(stdout)
        .slice(-2)
        .map(({ crossing }) => [crossing.above, crossing.chance > 0.5]),
    ).toEqual([
      [72, false],
      [72, true],
    ]);
    expect(stderr).toMatch(/1 of 3 keys will likely cross the limit.*\n +fast: disk is likely to pass 72/);
  });
});
