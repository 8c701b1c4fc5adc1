// The search for a period that no calendar suggests, in a whitened series.
import { BLOCKS, evidenceByPhase, gainOverLags } from './period-test.js';
import { likelyPeriods } from './spectrum.js';

/** A search looks only for periods that the rows hold this many times. */
const LEAST_CYCLES = 2.5;
/** The gain, or share of it, by which a fraction must beat a whole period. A new one beats a held one by half. */
const PREFERENCE = 12;
const PREFERRED_SHARE = 0.1;
/** The gain that a period needs over one of half its length. */
const PARSIMONY = 4;
/** A shorter period must be whole: a fraction there is seldom more than an echo of something faster than the rows. */
const SHORTEST_FRACTION = 4;
/** A season keeps its beat, so it explains this many times what nearby periods do. A loose swing doesn't. */
const STEADINESS = 10;
/** Those nearby periods come round this many times more or less often in the rows. */
const NEARBY = [-5, -4, -3, -2, 2, 3, 4, 5];

/** It also gains this much over a forecast from the last few rows. Above this share it needs neither test. */
const LAG_GAIN = 14;
const PLAIN_SHARE = 0.8;

/** A part that explains this share of what its multiple does is the true period. */
const PART_SHARE = 0.9;

type Filter = (period: number) => boolean;

/** The period that gains most, among the held, the likely and their parts, unless it is far from `leastShare`. */
export function bestPeriod(
  white: Float64Array,
  held: readonly number[],
  isNew: Filter,
  leastShare: number,
): number | undefined {
  const longest = Math.floor(white.length / LEAST_CYCLES);
  if (longest < 2) return undefined;
  let best: number | undefined;
  let most = -PREFERENCE;
  const tried = new Set<number>();
  const consider = (near: number): void => {
    for (const period of [Math.round(near), Number(near.toFixed(3))]) {
      const least = Number.isInteger(period) ? 2 : SHORTEST_FRACTION;
      if (!(period >= least && period <= longest) || tried.has(period) || !isNew(period)) continue;
      tried.add(period);
      const plain = gainOf(white, period);
      const favour = (held.includes(period) ? 0.5 : 0) + (Number.isInteger(period) ? 1 : 0);
      const gain = plain + favour * Math.max(PREFERENCE, PREFERRED_SHARE * plain) - PARSIMONY * Math.log2(period);
      if (gain > most) [best, most] = [period, gain];
    }
  };
  [...held, ...likelyPeriods(white, longest)].forEach(consider);
  if (best === undefined || most < 0) return undefined;
  const shares = [Math.floor(best), Math.min(BLOCKS, Math.floor(best))].map(
    (bins) => evidenceByPhase(white, best ?? 0, bins).share,
  );
  if (Math.max(...shares) < leastShare / 2) return undefined;
  // A peak may be at a multiple of the period, and a little off it.
  const peak = best;
  [...divisorsOf(peak), peak / 2, peak / 3].forEach(consider);
  // A multiple may fit whole rows better than the period itself, without explaining more.
  const share = evidenceByPhase(white, best).share;
  const parts = [best / 3, best / 2].filter((part) => part >= SHORTEST_FRACTION && isNew(part));
  const part = parts.find((each) => evidenceByPhase(white, each).share > PART_SHARE * share);
  if (part !== undefined) {
    most = -Infinity;
    tried.clear();
    consider(part);
  }
  for (const cycles of [0.2, 0.07, 0.02]) {
    const centre = best;
    for (const side of [-cycles, cycles]) consider(shifted(centre, side, white.length));
  }
  return held.includes(best) || isSteady(white, best) ? best : undefined;
}

/** A period that repeats at least three times within another and carries much of it, as a day does in a week. */
export function innerPeriod(white: Float64Array, outer: number, isNew: Filter): number | undefined {
  const whole = evidenceByPhase(white, outer).share;
  let best: number | undefined;
  let most = 0;
  for (const period of divisorsOf(outer).filter((divisor) => 3 * divisor <= outer && isNew(divisor))) {
    const { share, gain } = evidenceByPhase(white, period);
    const least = whole * Math.max(0.3, Math.min(0.5, (3 * period) / outer));
    if (share > least && gain > most) [best, most] = [period, gain];
  }
  return best;
}

/** The part that a season merely repeats, if it does: a job that runs every six hours also runs every day. */
export function repeatedPart(white: Float64Array, outer: number, isNew: Filter): number | undefined {
  if (!Number.isInteger(outer) || white.length < LEAST_CYCLES * outer) return undefined;
  const { share, gain, score } = evidenceByPhase(white, outer);
  if (score < 3) return undefined;
  const largest = divisorsOf(outer).filter((period, _, all) =>
    all.every((other) => other === period || other % period),
  );
  const part = largest.find((period) => {
    const evidence = isNew(period) && evidenceByPhase(white, period);
    return evidence && evidence.share > PART_SHARE * share && evidence.gain > gain;
  });
  return part && (repeatedPart(white, part, isNew) ?? part);
}

/** The period that comes round `cycles` more times in so many rows. */
const shifted = (period: number, cycles: number, rows: number): number => 1 / (1 / period + cycles / rows);

function gainOf(white: Float64Array, period: number): number {
  const fine = evidenceByPhase(white, period).gain;
  return period > 1.5 * BLOCKS ? Math.max(fine, evidenceByPhase(white, period, BLOCKS).gain) : fine;
}

function isSteady(white: Float64Array, period: number): boolean {
  const nearby = NEARBY.map((cycles) => shifted(period, cycles, white.length)).filter((other) => other > 2);
  return [Math.floor(period), Math.min(BLOCKS, Math.floor(period))].some((bins) => {
    const shares = nearby.map((other) => evidenceByPhase(white, other, bins).share).sort((a, b) => a - b);
    const share = evidenceByPhase(white, period, bins).share;
    if (share > PLAIN_SHARE) return true;
    return share > STEADINESS * (shares[shares.length >> 1] ?? 0) && gainOverLags(white, period, bins) > LAG_GAIN;
  });
}

function divisorsOf(period: number): number[] {
  const divisors: number[] = [];
  for (let divisor = 2; divisor <= period / 2; divisor++) if (period % divisor === 0) divisors.push(divisor);
  return divisors;
}
