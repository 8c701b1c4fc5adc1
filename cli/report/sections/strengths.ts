import { count } from '../../output/terminal.js';
import { note } from '../blocks.js';
import { figure } from '../figure.js';
import { groups } from '../groups.js';
import { type Content, html, type Markup } from '../markup.js';

/** Lags with no term get a column too, if all fit in one block. */
const BLOCK = { lags: 12, rows: 16 };
const MOST_CELLS = 400;

interface Cell {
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

function chunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

function block(rows: Cell[][], lags: number[], corner: string): Content {
  const rowOf = (cells: Cell[]): Markup =>
    html`<tr>
      <th scope="row">${cells[0].label}</th>
      ${lags.map((lag) => cellOf(cells.find((cell) => cell.lag === lag)))}
    </tr>`;
  return html`<div class="scroll">
    <table class="strengths">
      <tr>
        <th scope="col">${corner}</th>
        ${lags.map((lag) => html`<th scope="col">lag ${lag}</th>`)}
      </tr>
      ${rows.map(rowOf)}
    </table>
  </div>`;
}

/** A row for each series and a column for each lag, in blocks that fit the page. Rows keep their cells' order. */
export function strengthTable(all: readonly Cell[], corner: string): Content {
  const strongest = new Set(all.toSorted((a, b) => b.share - a.share).slice(0, MOST_CELLS));
  const cells = all.filter((cell) => strongest.has(cell));
  const used = cells.map(({ lag }) => lag);
  const longest = Math.max(...used);
  const dense = longest <= BLOCK.lags ? Array.from({ length: longest }, (_, i) => i + 1) : [];
  const lags = [...new Set([...dense, ...used])].sort((a, b) => a - b);
  const blocks = chunks(lags, BLOCK.lags).map((some) => {
    const rows = groups(cells, ({ id }) => id).filter((row) => row.some(({ lag }) => some.includes(lag)));
    return chunks(rows, BLOCK.rows).map((part) => block(part, some, corner));
  });
  return [
    html`<div class="blocks">${blocks}</div>`,
    all.length > cells.length && note(`${count(all.length - cells.length, 'weaker term')} left out.`),
  ];
}

/** `part` as a share of `whole`, which may be 0. */
export function shareOf(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}
