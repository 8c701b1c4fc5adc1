// Numbers with a unit after them, like `11.9 °C`.
import { isNumber } from '../../src/feed/events/numbers.js';
import { commonest } from './kinds.js';

const WITH_UNIT = /^([+\-−]?[\d.,][\d.,'’ ]*?(?:e[+-]?\d+)?)\s?([\p{L}°℃℉‰][\p{L}°²³/·%]{0,11}[23]?)$/u;
/** `1st` and `5pm` have no unit. */
const NO_UNIT = /^(st|nd|rd|th|[ap]m)$/i;

/** A cell's number, as text, and its unit. */
export function splitUnit(cell: unknown): { number: string; unit: string } | undefined {
  const [, number, unit] = (typeof cell === 'string' && cell.length < 100 && WITH_UNIT.exec(cell)) || [];
  return unit && !NO_UNIT.test(unit) && isNumber(number) ? { number, unit } : undefined;
}

/** The unit that most of these filled cells have, and whether no other is among them. */
export function usualUnit(cells: readonly unknown[]): { unit: string; shared: boolean } | undefined {
  const units = cells.flatMap((cell) => splitUnit(cell)?.unit ?? []);
  const unit = commonest(units);
  if (unit === undefined || 2 * units.length <= cells.length) return undefined;
  const isBare = (cell: unknown): boolean => isNumber(String(cell)) && Number(cell) !== 0;
  return { unit, shared: units.every((other) => other === unit) && !cells.some(isBare) };
}

const LINES_JUDGED = 40;
const CELLS_JUDGED = 50;

/** The units that most of a file's last lines have, before its separator is known. */
export function commonUnits(lines: readonly string[]): Set<string | undefined> {
  const judged = lines.filter((line) => line.trim() !== '').slice(-LINES_JUDGED);
  const unitsOf = (line: string): Set<string | undefined> =>
    new Set(line.split(/[;,|\t"]/, CELLS_JUDGED).map((cell) => splitUnit(cell.trim())?.unit));
  const sets = judged.map(unitsOf);
  const isCommon = (unit?: string): boolean => !!unit && 2 * sets.filter((set) => set.has(unit)).length > sets.length;
  return new Set(sets.flatMap((set) => [...set].filter(isCommon)));
}

/** The currency or percent sign of a number's text. */
export const signOf = (text: string): string | undefined => /[\p{Sc}%]/u.exec(text)?.[0];
