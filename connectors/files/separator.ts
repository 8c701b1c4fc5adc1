import { CellSplitter, isBlank, isComment } from './cells.js';
import { commonest, isValue, type Kind } from './kinds.js';

/** A record and the number of its first line. */
export interface Cells {
  cells: string[];
  line: number;
}

/** In order of preference. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];
/** Spaces also stand inside cells, so they have to explain a file clearly better than a real separator does. */
const SPACE_HANDICAP = 0.75;
const RECORDS_JUDGED = 40;
const CELLS_JUDGED = 200;

/** Excel's `sep=;` on the first line. */
export function declaredSeparator(lines: readonly string[]): string | undefined {
  return /^"?sep=(.)"?$/i.exec(lines[0] ?? '')?.[1];
}

/** The records that these lines make, without comments and blank rows. */
export function splitRecords(lines: readonly string[], separator: string): Cells[] {
  const splitter = new CellSplitter(separator);
  const records: Cells[] = [];
  let line = 0;
  for (let at = declaredSeparator(lines) ? 1 : 0; at < lines.length; at++) {
    if (!splitter.openLength) {
      if (isComment(lines[at])) continue;
      line = at + 1;
    }
    const cells = splitter.push(lines[at]);
    if (cells && !cells.every(isBlank)) records.push({ cells, line });
  }
  return records;
}

/** How well a separator explains the records: they should be equally long, and their cells should be values. */
function fitness(records: Cells[], kindOf: (cell: string) => Kind): number {
  const rows = records.map(({ cells }) => cells.slice(0, CELLS_JUDGED).map(kindOf));
  const data = rows.filter((kinds) => kinds.some(isValue));
  const judged = data.length ? data : rows;
  const width = commonest(judged.map((kinds) => kinds.length)) ?? 0;
  const split = judged.filter((kinds) => kinds.length > 1).length;
  if (width < 2 && !(split && rows[0].length > 1 && 3 * split > judged.length)) return 0;
  const filled = judged.flat().filter((kind) => kind !== 'missing');
  const evenness = judged.filter((kinds) => kinds.length === width).length / judged.length;
  const coverage = data.length / rows.length;
  return (1 + evenness) * (0.01 + (coverage * filled.filter(isValue).length) / (filled.length || 1));
}

/** Whether whole lines are values under a one-cell header, as `12,5`, `1 234` and `2 Jan 2024` can be. */
function isOneColumn(lines: readonly string[], separator: string, kindOf: (cell: string) => Kind): boolean {
  const whole = splitRecords(lines, '');
  const start = whole.findIndex(({ cells }) => isValue(kindOf(cells[0])));
  if (start < 1 || splitRecords([lines[whole[start - 1].line - 1]], separator)[0]?.cells.length !== 1) return false;
  return whole.slice(start, start + RECORDS_JUDGED).every(({ cells }) => kindOf(cells[0]) !== 'text');
}

/** The separator of a file that starts with these lines; empty for a file of one column. */
export function findSeparator(lines: readonly string[], kindOf: (cell: string) => Kind): string {
  let [best, bestScore] = ['', 0];
  for (const separator of SEPARATORS) {
    if (!lines.some((line) => line.includes(separator))) continue;
    const records = splitRecords(lines, separator).slice(-RECORDS_JUDGED);
    const score = fitness(records, kindOf) * (separator === ' ' ? SPACE_HANDICAP : 1);
    if (score > bestScore) [best, bestScore] = [separator, score];
  }
  return best !== '' && isOneColumn(lines, best, kindOf) ? '' : best;
}
