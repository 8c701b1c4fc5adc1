import { note } from '../blocks.js';
import { figure } from '../figure.js';
import { type Content, html, type Markup } from '../markup.js';
import { count } from '../words.js';

/** Up to this lag, lags with no term get a column too. */
const DENSE_LAGS = 12;
const MOST_CELLS = 400;

export interface Cell {
  /** Cells with the same `id` share a row, headed by the first one's `label`. */
  id: string;
  label: Content;
  lag: number;
  strength: number;
  /** Of the strongest term of the same target, from 0 to 1. */
  share: number;
  candidate?: boolean;
}

function cellOf(cell: Cell | undefined): Markup {
  if (!cell) return html`<td></td>`;
  const text = figure(cell.strength, 2);
  if (cell.candidate) return html`<td class="candidate">(${text})</td>`;
  return html`<td class="confirmed" style="--share:${cell.share.toFixed(2)}">${text}</td>`;
}

/** A table with a row for each series and a column for each lag. Rows come in the order of their first cells. */
export function strengthTable(all: readonly Cell[], corner: string): Content {
  const strongest = new Set(all.toSorted((a, b) => b.share - a.share).slice(0, MOST_CELLS));
  const cells = all.filter((cell) => strongest.has(cell));
  const used = cells.map(({ lag }) => lag);
  const longest = Math.max(...used);
  const dense = longest <= DENSE_LAGS ? Array.from({ length: longest }, (_, i) => i + 1) : [];
  const lags = [...new Set([...dense, ...used])].sort((a, b) => a - b);
  const rows = [...new Set(cells.map(({ id }) => id))].map((id) => {
    const own = cells.filter((cell) => cell.id === id);
    return html`<tr>
      <th scope="row">${own[0].label}</th>
      ${lags.map((lag) => cellOf(own.find((cell) => cell.lag === lag)))}
    </tr>`;
  });
  return html`<div class="scroll">
      <table class="strengths">
        <tr>
          <th scope="col">${corner}</th>
          ${lags.map((lag) => html`<th scope="col">lag ${lag}</th>`)}
        </tr>
        ${rows}
      </table>
    </div>
    ${all.length > cells.length && note(`${count(all.length - cells.length, 'weaker term')} left out.`)}`;
}

/** `part` as a share of `whole`, which may be 0. */
export function shareOf(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}
