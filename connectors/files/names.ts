import { show } from '../../src/errors.js';

/** A name without its case, spaces and punctuation: `Wind Speed` and `wind_speed` come to the same. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** The positions of the names that best match `wanted`: exactly, else but for case, else loosely. */
export function matchName(wanted: string, names: readonly string[]): number[] {
  for (const fold of [String, (name: string) => name.trim().toLowerCase(), looseName]) {
    const folded = fold(wanted);
    const found = names.flatMap((name, at) => (folded !== '' && fold(name) === folded ? [at] : []));
    if (found.length) return found;
  }
  return [];
}

const MOST_LISTED = 60;

export function listNames(names: readonly string[]): string {
  const listed = names
    .slice(0, MOST_LISTED)
    .map((name) => (/^[\p{L}\p{N}_.()-]{1,80}$/u.test(name) ? name : show(name)));
  return listed.join(', ') + (names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '');
}
