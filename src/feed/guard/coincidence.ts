import { position, type Range } from '../../numbers.js';
import type { HistoryView } from './history-view.js';

/** A value is rare if it is this many standard deviations from its series' mean. */
const RARE = 2;
/** The share of the spikes that must go with a rare value, and the most that this may owe to chance. */
const MOST_SPIKES = 0.6;
const CHANCE = 0.01;

/** For each kept row, latest first: 1 or -1 if the series is at a rare value above or below its mean, and otherwise 0. */
function rareSides(past: HistoryView, series: number): Int8Array {
  const values = past.column(series, Infinity, 'raw');
  const low = values.reduce((least, value) => Math.min(least, value), Infinity);
  const high = values.reduce((most, value) => Math.max(most, value), -Infinity);
  const places = values.map((value) => position(value, low, high));
  const mean = places.reduce((sum, u) => sum + u, 0) / places.length;
  const spread = Math.sqrt(places.reduce((sum, u) => sum + (u - mean) ** 2, 0) / places.length);
  const sides = new Int8Array(past.length);
  for (let back = 0; back < past.length; back++) {
    const distance = position(past.raw(series, back), low, high) - mean;
    if (Math.abs(distance) > RARE * spread) sides[back] = Math.sign(distance);
  }
  return sides;
}

/** The rows, counted back, at which the series leaves the range. */
export function spikesOf(past: HistoryView, series: number, [low, high]: Range): number[] {
  const isOutside = (back: number): boolean => past.raw(series, back) < low || past.raw(series, back) > high;
  const spikes: number[] = [];
  for (let back = 0; back + 1 < past.length; back++) if (isOutside(back) && !isOutside(back + 1)) spikes.push(back);
  return spikes;
}

/** Where to look for a series' partners: the lagged and known inputs of a target, and the targets that an input leads. */
function partnersOf({ layout, context }: HistoryView, series: number): { partner: number; shift: number }[] {
  const known = layout.series.flatMap((name, input) =>
    context.known.includes(name) ? [{ feature: layout.featureOf(input), lag: 0 }] : [],
  );
  return [...layout.terms, ...known].flatMap(({ feature, lag }) => {
    const [{ series: input }, other] = layout.features[feature];
    if (other) return [];
    const causes = layout.targets.includes(series) ? [{ partner: input, shift: lag }] : [];
    const effects = input === series ? layout.targets.map((partner) => ({ partner, shift: -lag })) : [];
    return [...causes, ...effects];
  });
}

/**
 * Widens a range to the spikes that have a cause or an effect among the model's terms, as sales do after a rare
 * promotion. Those are what there is to learn, where a faulty reading goes with nothing.
 */
export function withExplainedSpikes(past: HistoryView, series: number, range: Range): Range {
  const spikes = spikesOf(past, series, range);
  if (spikes.length < 2) return range;
  const partners = partnersOf(past, series);
  const known: { sides: Int8Array; shares: number[] }[] = [];
  let [low, high] = range;
  for (const { partner, shift } of partners) {
    if (!known[partner]) {
      const sides = rareSides(past, partner);
      known[partner] = { sides, shares: [-1, 1].map((side) => sides.filter((s) => s === side).length / sides.length) };
    }
    const { sides, shares } = known[partner];
    [-1, 1].forEach((side, i) => {
      const matched = spikes.filter((back) => sides[back + shift] === side);
      if (matched.length < Math.max(2, MOST_SPIKES * spikes.length)) return;
      // An upper bound on the binomial tail, for every partner that was tried.
      const tail = matched.length === spikes.length ? shares[i] : (Math.E * shares[i] * spikes.length) / matched.length;
      if (2 * partners.length * tail ** matched.length > CHANCE) return;
      for (const back of matched)
        [low, high] = [Math.min(low, past.raw(series, back)), Math.max(high, past.raw(series, back))];
    });
  }
  return [low, high];
}
