// One JSON document, told from JSON Lines by its start and then read whole.
import { show } from '../../../src/errors.js';
import { field, type Fields, isNested, isTooDeep, TOO_DEEP } from '../../../src/feed/rows/fields.js';
import { type Answer, labelFields, pointsOf, sampleValue, type Series } from '../../prometheus/answer.js';
import { seriesOf, timeText } from '../../prometheus/answer.js';
import { type Input, reasonOf } from '../bytes.js';
import { isComment } from '../cells.js';
import { parseLoosely } from '../json-lines.js';
import { FILE_LIMITS, overLimit } from '../limits.js';
import { listNames, matchName } from '../names.js';
import type { Reading } from '../reading.js';
import type { Converted } from './converted.js';
import { findRows, type JsonRows } from './json-rows.js';

/** No line of JSON Lines starts so. */
const OPENING = /^(\{$|\[\s*($|[{[]))/;
/** The characters of comments that may stand above a document. */
const MOST_COMMENTS = 10_000;

/** The text so far, with a way to read on. */
class Head {
  text = '';
  ended = false;

  constructor(
    private readonly texts: AsyncGenerator<string>,
    private readonly input: Input,
    private readonly reading: Reading,
  ) {}

  /** Reads on until a piece of the text from `from` on has a match, and gives its place; -1 if none does. */
  async find(pattern: RegExp, from = 0): Promise<number> {
    for (let piece = this.text.slice(from); ; piece = await this.more()) {
      const at = piece.search(pattern);
      if (at >= 0) return this.text.length - piece.length + at;
      if (this.ended) return -1;
    }
  }

  async whole(): Promise<string> {
    if (!this.ended) this.check(this.input.size ?? 0);
    while (!this.ended) await this.more();
    return this.text;
  }

  /** All the text again, from its start. */
  async *all(): AsyncGenerator<string> {
    for (let at = 0; at < this.text.length; at += FILE_LIMITS.lineLength)
      yield this.text.slice(at, at + FILE_LIMITS.lineLength);
    this.text = '';
    yield* this.texts;
  }

  private async more(): Promise<string> {
    const { done, value } = await this.texts.next();
    this.ended = Boolean(done);
    const piece: string = done ? '' : this.text === '' ? value.replace(/^\ufeff/, '') : value;
    this.text += piece;
    this.check(this.text.length);
    return piece;
  }

  private check(length: number): void {
    if (length > FILE_LIMITS.documentLength) throw tooLarge(FILE_LIMITS.documentLength, 'characters', this.reading);
  }
}

function tooLarge(limit: number, unit: string, reading: Reading): Error {
  const remedy = "Put each row on a line of its own, as jq -c '.[]' does.";
  return reading.error('limit', `the JSON document is ${overLimit(limit, unit)}. ${remedy}`);
}

/** The document's value, or nothing if it is broken. Its values are counted first, since each takes memory. */
function parse(text: string, reading: Reading): unknown {
  let values = 0;
  for (const mark of text.length > FILE_LIMITS.heldCells ? ',[{' : '') {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1))
      if (++values > FILE_LIMITS.heldCells) throw tooLarge(FILE_LIMITS.heldCells, 'values', reading);
  }
  return parseLoosely(text);
}

function refuseBroken(text: string, start: number, reading: Reading): never {
  let reason = '';
  try {
    JSON.parse(text.slice(start));
  } catch (error) {
    reason = reasonOf(error).replace(/\s+/g, ' ');
  }
  const position = /at position (\d+)/.exec(reason)?.[1];
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < start + Number(position); at = text.indexOf('\n', at + 1)) line++;
  throw reading.error('content', `the JSON document is broken or cut short: ${reason}`, position ? line : undefined);
}

const isRefusal = (value: unknown): boolean =>
  (value as Answer | null)?.status === 'error' && typeof (value as Answer).errorType === 'string';

/** Whether a first line holds a table. One that has a column which the user has named is a row. */
function holdsRows(value: unknown, { wanted, name: file }: Reading): boolean {
  if (!isNested(value)) return false;
  if (Array.isArray(value)) return /\.json(\.gz)?$/i.test(file) && !wanted.some((name) => /^\d+$/.test(name));
  if (seriesOf(value) || isRefusal(value)) return true;
  const isCell = (cell: unknown): boolean => cell !== undefined && !isNested(cell);
  return findRows(value).length > 0 && !wanted.some((name) => isCell(field(value, name)));
}

interface Line {
  text: string;
  start: number;
  /** Where it ends, or the text does. */
  end: number;
}

/** The next line that is neither blank nor a comment. */
async function nextLine(head: Head, from: number): Promise<Line | undefined> {
  for (let start, comments = 0; (start = await head.find(/\S/, from)) >= 0;) {
    // Text of another kind is not read to the end of its line, which may be far.
    if (!/[[{#/`]/.test(head.text[start])) return { text: head.text[start], start, end: start };
    const found = await head.find(/[\r\n]/, start);
    const end = found < 0 ? head.text.length : found;
    const text = head.text.slice(start, end).trim();
    comments += text.length;
    if (!isComment(text) || comments > MOST_COMMENTS) return { text, start, end };
    from = end;
  }
  return undefined;
}

/** Whether an object that its first line leaves open goes on, or is only a broken line of JSON Lines. */
async function goesOn(first: Line, head: Head, reading: Reading): Promise<boolean> {
  if (first.text.endsWith('[')) return true;
  const second = await nextLine(head, first.end);
  if (!second) return first.text.length > FILE_LIMITS.lineLength || /\[\s*[{[]/.test(first.text);
  return !/^\{.*\}$/.test(second.text) || parse(second.text, reading) === undefined;
}

/** The value of a text that is one document; nothing for JSON Lines and any other text. */
async function documentOf(head: Head, reading: Reading): Promise<unknown> {
  const first = await nextLine(head, 0);
  if (!first || !'[{'.includes(first.text[0])) return undefined;
  const isSure = OPENING.test(first.text);
  if (!isSure) {
    const value = parse(first.text, reading);
    if (value !== undefined) return holdsRows(value, reading) && !(await nextLine(head, first.end)) ? value : undefined;
    // Text like `[s],[m]` starts a table of another kind.
    if (!/^(\{|\[[-\d.,\s]*,$)/.test(first.text) || !(await goesOn(first, head, reading))) return undefined;
  }
  const whole = await head.whole();
  const text = whole
    .slice(first.start)
    .trimEnd()
    .replace(/\n```$/, '');
  const value = parse(text, reading);
  const isLines = !isSure && !first.text.endsWith('[') && /\n\{.*\}\r?$/m.test(text);
  return value === undefined && !isLines ? refuseBroken(whole, first.start, reading) : value;
}

function ofPrometheus(all: Series[], reading: Reading): Converted {
  const series = all.map((each) => ({ labels: labelFields(each.metric), points: pointsOf(each) }));
  const names = [...new Set(series.flatMap(({ labels }) => Object.keys(labels)))];
  const absent = Object.fromEntries(names.map((name) => [name, null]));
  reading.settle({ texts: names });
  function* lines(): Generator<string> {
    for (const { labels, points } of series) {
      const rest = names.length ? `,${JSON.stringify({ ...absent, ...labels }).slice(1)}` : '}';
      for (const [time, value] of points)
        yield `{"time":"${timeText(1000 * time)}","value":${sampleValue(value)}${rest}`;
    }
  }
  return { count: series.reduce((sum, { points }) => sum + points.length, 0), lines: () => [lines()] };
}

/** The rows that `sheet` names, or else the longest list, preferring one that has the user's columns. */
function chooseRows(document: unknown, reading: Reading): JsonRows {
  const found = findRows(document);
  const { sheet } = reading.options;
  const paths = found.map(({ path }) => path);
  if (sheet !== undefined) {
    const named = found[matchName(String(sheet), paths)[0]] as JsonRows | undefined;
    if (named) return named;
    throw reading.error('option', `there is no list ${show(sheet)}. The lists are: ${listNames(paths)}`);
  }
  if (!found.length) return { path: '', count: 1, at: () => document };
  const fits = (rows: JsonRows): boolean =>
    reading.wanted.every((name) => field(Object(rows.at(0)) as Fields, name) !== undefined);
  const rows = found.find(fits) ?? found[0];
  const others = `${reading.option('sheet')} names another list: ${listNames(paths.filter((path) => path !== rows.path))}`;
  if (found.length > 1) reading.notice('guess', `the rows are those of ${listNames([rows.path])}; ${others}`);
  return rows;
}

function convert(document: unknown, reading: Reading): Converted {
  const { error, warnings } = document as Answer;
  if (isRefusal(document)) throw reading.error('content', `this is Prometheus's refusal of a query: ${error}`);
  const series = seriesOf(document);
  if (series) {
    if (Array.isArray(warnings)) for (const text of warnings) reading.notice('hint', `Prometheus warns: ${text}`);
    if (!series.length) throw reading.error('content', "Prometheus's answer has no series");
    return ofPrometheus(series, reading);
  }
  const rows = chooseRows(document, reading);
  function* lines(): Generator<string> {
    for (let n = 0; n < rows.count; n++) {
      const row = rows.at(n);
      if (isTooDeep(row)) throw reading.error('content', TOO_DEEP, n + 1);
      yield JSON.stringify(isNested(row) ? row : { value: row });
    }
  }
  return { count: rows.count, lines: () => [lines()] };
}

/** The rows of a JSON document, or else the same text, from its start. */
export async function readDocument(
  texts: AsyncGenerator<string>,
  input: Input,
  reading: Reading,
): Promise<Converted | AsyncGenerator<string>> {
  const head = new Head(texts, input, reading);
  const document = await documentOf(head, reading);
  return document === undefined ? head.all() : convert(document, reading);
}
