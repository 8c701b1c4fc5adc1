// Parsers of flag values, for commander. What they throw is bad usage.
import { InvalidArgumentError } from 'commander';

type Parser<T> = (text: string) => T;

export function numberWhere(rule: string, holds: (value: number) => boolean): Parser<number> {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(value) || !holds(value)) throw new InvalidArgumentError(`It must be ${rule}.`);
    return value;
  };
}

export function wholeNumber(least: number): Parser<number> {
  return numberWhere(`a whole number, ${least} or more`, (value) => Number.isSafeInteger(value) && value >= least);
}

export const port = numberWhere('a port from 0 to 65535', (n) => Number.isInteger(n) && n >= 0 && n <= 65535);

/** Gathers the values of a flag that may be given several times. */
export function repeatable<T>(parse: Parser<T>): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** Names with commas between them, added to those of an earlier use of the flag. */
export function names(text: string, earlier: string[] = []): string[] {
  const list = text.split(',').map((name) => name.trim());
  if (list.includes('')) throw new InvalidArgumentError('It must be names with commas between them, like a,b.');
  return [...earlier, ...list];
}
