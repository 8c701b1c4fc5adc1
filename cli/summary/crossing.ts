// A crossing in words, and which of several is the most urgent.
import type { Answer, Crossing } from '../../src/records.js';
import { figure } from '../output/terminal.js';
import type { TimeWords } from './time-words.js';

/** With less than this chance, a crossing is called unlikely. */
const UNLIKELY = 0.2;

/** Never 0% or 100%, which no forecast can promise. */
export function chanceText(chance: number): string {
  return chance < 0.01 ? 'under 1%' : chance > 0.99 ? 'over 99%' : `${Math.round(100 * chance)}%`;
}

const limitText = (limit: number): string => figure(limit, 15);

/** As in "pass 90". */
export function verbOf({ above, below }: Crossing): string {
  if (above !== undefined && below !== undefined) return `leave the range ${limitText(below)} to ${limitText(above)}`;
  return above === undefined ? `fall below ${limitText(below as number)}` : `pass ${limitText(above)}`;
}

/** The rest of a sentence that starts with a series' name. `latest` is its last value, if it has one. */
export function crossingText(crossing: Crossing, latest: number | null, words: TimeWords): string {
  const { above = Infinity, below = -Infinity, chance, step, time, earliest } = crossing;
  const verb = verbOf(crossing);
  const odds = `chance ${chanceText(chance)}`;
  if (latest !== null && (latest > above || latest < below)) {
    const side = latest > above ? `above ${limitText(above)}` : `below ${limitText(below)}`;
    const later = step === 1 ? '' : ` The chance that it will be again in ${words.horizon} is ${chanceText(chance)}.`;
    return `is already ${side}, at ${figure(latest)}.${later}`;
  }
  const soonest = earliest && earliest.step !== step ? `, ${words.at(earliest)} at the earliest` : '';
  if (step === null)
    return `${chance < UNLIKELY ? 'is unlikely to' : 'may'} ${verb} in ${words.horizon} (${odds}${soonest}).`;
  const range =
    earliest && crossing.latest ? words.between(earliest, crossing.latest) : `${odds} in ${words.horizon}${soonest}`;
  return `is likely to ${verb} ${words.at({ step, time })}${range ? ` (${range})` : ''}.`;
}

type Foreseen = Pick<Answer, 'crossing' | 'next'>;

/** How far the next row should be beyond its limit; negative if it is short of it. */
function excessOf({ crossing, next }: Foreseen): number {
  const { above = Infinity, below = -Infinity } = crossing ?? {};
  return Math.max(next[0].value - above, below - next[0].value);
}

/** Those that are likely to cross come first, the soonest at their head. The rest go by their chance, then by how near they are. */
export function byUrgency(a: Foreseen, b: Foreseen): number {
  if (!a.crossing || !b.crossing) return 0;
  const sooner = (a.crossing.step ?? Infinity) - (b.crossing.step ?? Infinity);
  return sooner || b.crossing.chance - a.crossing.chance || excessOf(b) - excessOf(a);
}
