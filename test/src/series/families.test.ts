import { expect, it } from 'vitest';
import { RUN } from '../../../src/series/simple/family.js';
import { SHORTLIST } from '../../../src/series/simple/simple-forecasters.js';
import { every, feed, HOUR, list, office, random, untimed, wave } from './feed.js';

const { normal } = random(4);
const learned = (rows, periods) => feed(rows, { periods }).series.own.simple;
const hours = (length) =>
  every(
    HOUR,
    list(length, (t) => office(t) + normal()),
  );

it.each([
  ['a day and a week', () => learned(hours(600))],
  ['a week with gaps in its shapes', () => learned(hours(300).filter((_, t) => t % 24 !== 5))],
  ['periods with fractions', () => learned(untimed(list(400, (t) => 9 + wave(7.5, t) + wave(52.18, t))), [7.5, 52.18])],
])('the shapes of a run of ticks are those of each tick, with %s', (_, make) => {
  const { families, tick } = make();
  expect(families.length).toBeGreaterThan(SHORTLIST);
  for (const family of families) {
    const shapes = new Float64Array(RUN);
    family.shapesFrom(tick + 3, RUN, shapes);
    expect([...shapes]).toEqual(list(RUN, (i) => family.shapeAt(tick + 3 + i)));
  }
});

it('the shortlist has the plainest family, and otherwise those that know of the weekend', () => {
  const simple = learned(hours(1500));
  const [plainest, ...others] = simple.shortlist(0);
  expect([plainest, others.length]).toEqual([0, SHORTLIST - 1]);
  const blind = (number) => simple.cycleOf[number] < 2 && simple.families[number].kind.holds !== 'weekends';
  expect(others.filter(blind)).toEqual([]);
});
