import { describe, expect, it } from 'vitest';
import { KeyLimit } from '../../src/key-limit.js';
import { seededRandom } from '../../src/simulate.js';

const range = (length) => Array.from({ length }, (_, i) => i);
const rounds = (count, round) => range(count).flatMap(round);
const hosts = (count, name = 'h') => range(count).map((i) => `${name}${i}`);

/** For each row, how many rows its key has had in its place; 0 if it is turned away. */
function ages(keys, maxKeys, restoreEvery = Infinity) {
  let limit = new KeyLimit();
  return keys.map((key, now) => {
    if (now % restoreEvery === 1) {
      const old = limit;
      limit = Object.assign(new KeyLimit(), { history: JSON.parse(JSON.stringify(old.history ?? null)) ?? undefined });
      for (const place of old.all().reverse()) limit.set(place.key, place.value, place);
    }
    const known = limit.see(key, now);
    if (known) return ++known.rows;
    if (!limit.admits(key, now, maxKeys)) return 0;
    if (limit.size === maxKeys) limit.evict(now);
    limit.set(key, { rows: 1 }, { seenAt: now, absence: 0 });
    return 1;
  });
}

describe('too many keys', () => {
  it.each([
    [101, 1],
    [200, 1],
    [3000, 1],
    [101, 20],
    [250, 7],
  ])('of %i in turn, with %i rows at a time, 100 keep their places from the fourth round on', (count, burst) => {
    const round = hosts(count).flatMap((host) => new Array(burst).fill(host));
    const last = ages(
      rounds(10, () => round),
      100,
    ).slice(-round.length);
    expect(last.filter((age) => age > 6 * burst)).toHaveLength(100 * burst);
  });

  it('in random order, most places are kept', () => {
    const random = seededRandom(1);
    const keys = range(20_000).map(() => `h${Math.floor(200 * random.uniform())}`);
    expect(
      ages(keys, 100)
        .slice(-2000)
        .filter((age) => age > 50).length,
    ).toBeGreaterThan(900);
  });

  it('keys that each come once evict only one another', () => {
    const keys = rounds(20, (round) => [...hosts(90), ...(round < 2 ? [] : hosts(200, `stray ${round} `))]);
    expect(ages(keys, 100).slice(-290, -200)).toEqual(new Array(90).fill(20));
  });

  it('a slow key keeps its place, and does not shield faster ones that have ended', () => {
    const keys = rounds(200, (round) => [...(round % 60 === 0 ? ['slow'] : []), ...hosts(99, round < 65 ? 'a' : 'b')]);
    const result = ages(keys, 100);
    expect(result[keys.lastIndexOf('slow')]).toBe(4);
    expect(Math.min(...result.slice(-99))).toBeGreaterThan(125);
  });

  it('a fleet that was replaced gets its places back when the other ends', () => {
    const keys = ['blue', 'green', 'blue'].flatMap((name) => rounds(30, () => hosts(100, name)));
    expect(Math.min(...ages(keys, 100).slice(-100))).toBeGreaterThan(20);
  });

  it('a restore changes no decision', () => {
    const random = seededRandom(2);
    const keys = range(5000).map((i) => `h${Math.floor(i / 50 + 60 * random.uniform() ** 2)}`);
    expect(ages(keys, 20, 7)).toEqual(ages(keys, 20));
  });
});
