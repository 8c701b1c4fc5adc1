import type { Incident, RowPlace } from '../../src/records.js';
import { figure } from '../report/figure.js';
import { html, type Markup } from '../report/markup.js';
import { timeAxis } from '../report/time-axis.js';
import { shortened } from '../report/words.js';

/** A key of all a series' labels is long, and its end may be what tells it from the others. */
const MOST_CHARACTERS = 200;

/** A line may break between its labels. */
export function keyName(key: string): Markup {
  const [first, ...others] = (shortened(key, MOST_CHARACTERS) || '(no key)').split(/(?<=[{,])/);
  return html`<bdi class="name">${first}${others.map((part) => html`<wbr />${part}`)}</bdi>`;
}

export function placeText({ index: row, time }: RowPlace, timeZone?: string): string {
  return timeAxis([{ row, time }], timeZone).text({ row, time });
}

export const reasonTag = ({ reason }: Incident, isOpen: boolean): Markup =>
  html`<span class="tag ${isOpen && 'open'}">${reason}</span>`;

export const severityText = ({ severity }: Incident): string => `severity ${figure(severity, 2)}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
