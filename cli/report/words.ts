import type { NamedTerm } from '../summary/wording.js';
import { figure } from './figure.js';
import { type Content, html, type Markup } from './markup.js';

/** A share under 1 is never rounded up to 100%. */
export function percent(share: number): string {
  return `${figure(share < 1 ? Math.min(100 * share, 99.9) : 100 * share, share > 0.99 ? 3 : 2)}%`;
}

/** A user's name for something, set apart from our words and from their direction of writing. */
export function name(text: string): Markup {
  return html`<bdi class="name">${text}</bdi>`;
}

const MOST_CHARACTERS = 60;

export const keyText = (key: string): string => shortened(key, MOST_CHARACTERS) || '(no key)';
export const keyName = (key: string): Markup => name(keyText(key));

/** Tells terms apart, whatever their inputs are called. */
export function termId({ input, lag, with: other }: NamedTerm): string {
  return JSON.stringify([input, lag, other?.input, other?.lag]);
}

export function termName({ input, lag, with: other }: NamedTerm): Markup {
  return html`${name(input)} at lag ${lag}${other && [' × ', termName(other)]}`;
}

/** "a, b and c", or well past `most`, "a, b and 5 more". */
export function listed(items: readonly Content[], most: number, last = 'and'): Content {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.map((item, i) => [i === 0 ? '' : i === shown.length - 1 ? ` ${last} ` : ', ', item]);
}

/** The first three terms' lags, in rising order. */
export function lagsText(terms: readonly { lag: number }[]): string {
  const lags = terms.slice(0, 3).map(({ lag }) => lag);
  const more = terms.length > lags.length ? ', …' : '';
  return `${terms.length > 1 ? 'lags' : 'lag'} ${lags.sort((a, b) => a - b).join(', ')}${more}`;
}

export function shortened(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}
