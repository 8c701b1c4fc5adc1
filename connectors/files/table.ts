import type { Readable } from 'node:stream';
import { type Input, openInput } from './bytes.js';
import { type Content, openContent } from './content.js';
import { datesAcross } from './convert/dates-across.js';
import { orderInDoubt } from './date-order.js';
import { KeyHint } from './key-hint.js';
import { FILE_LIMITS } from './limits.js';
import type { Lines } from './lines.js';
import { LookAhead } from './look-ahead.js';
import { Clocks, isNewestFirst, reversed, sorted } from './order.js';
import { Reading, type TableOptions } from './reading.js';
import type { RecordReader } from './records.js';
import { assignRoles } from './roles.js';
import { type Batch, type FileRow, type Roles, RowBuilder } from './row-builder.js';
import { cellOf, type Column, Sample, SAMPLE_LINES } from './sample.js';

/** A file whose first lines have been looked at. */
export interface Table {
  /** The rows' field that holds the time. */
  time?: string;
  /** The field that tells series apart: the one that was named, or that of a table with dates across its header. */
  key?: string;
  /** What the batches' `lines` count. */
  unit: string;
  /** Whether the time is a time of day with no date, and so starts again at midnight. */
  timeOfDay: boolean;
  /** The columns that have held numbers so far, other than the time. */
  numeric: string[];
  input: Pick<Input, 'size' | 'bytesRead'>;
  /** Reads on only when the next batch is asked for. */
  batches: AsyncGenerator<Batch>;
}

/** How far to look for a date like 13/01, which shows that the day comes first. */
const DATE_SEARCH_LINES = 50_000;

async function takeSample(ahead: LookAhead, reading: Reading): Promise<Sample> {
  const count = SAMPLE_LINES + (reading.options.headerLine ?? 0);
  const look = (lines: number): Sample => new Sample(ahead.lines.slice(0, lines), reading);
  await ahead.fill(count, () => look(count).records.length > 0);
  const sample = look(count);
  const inDoubt = (column: Column): boolean => column.kind === 'date' && orderInDoubt(sample.cells(column).map(String));
  if (reading.options.dates || !sample.columns.some(inDoubt)) return sample;
  await ahead.fill(DATE_SEARCH_LINES, () => true);
  return look(DATE_SEARCH_LINES);
}

/** With no time and no key, a row's place is its time: an empty row between others is a row of missing values. */
async function* readBatches(
  source: AsyncIterable<Lines>,
  reader: RecordReader,
  sample: Sample,
  roles: Roles,
  builder: RowBuilder,
  reading: Reading,
): AsyncGenerator<Batch> {
  const blanksAreRows = !roles.time && !roles.labels.length && !reading.options.skipBlankRows;
  const hint = new KeyHint(sample, roles, reading);
  let [blanks, firstBlank] = [0, 0];
  let batch: Batch;
  const add = (row: FileRow, line: number): void => {
    batch.rows.push(row);
    batch.lines.push(line);
  };
  const take = (cells: readonly unknown[], line: number, blank: boolean): void => {
    if (blank) {
      if (blanksAreRows && blanks++ === 0) firstBlank = line;
      return;
    }
    const row = builder.build(cells, line);
    if (!row) return;
    if (roles.time) hint.add(cells, row[roles.time.name]);
    for (const empty = blanks ? builder.empty() : row; blanks > 0; blanks--) {
      const text = `an empty row is read as missing values, since there is no time column; ${reading.option('skipBlankRows')} skips it`;
      reading.notice('blank-row', text, firstBlank);
      add(empty, firstBlank++);
    }
    add(row, line);
  };
  for await (const lines of source) {
    batch = { rows: [], lines: [] };
    try {
      reader.read(lines, take);
    } finally {
      // The rows before a fault are delivered before it is raised.
      if (batch.rows.length) yield batch;
    }
  }
  hint.end();
  reader.end();
}

/** The input's lines with time running down them, and a sample of those. */
async function lookAt(
  content: Content,
  reading: Reading,
): Promise<Pick<Content, 'again'> & { ahead: LookAhead; sample: Sample }> {
  const { lines, again } = content;
  const ahead = new LookAhead(lines, !again);
  const sample = await takeSample(ahead, reading);
  const turn = datesAcross(ahead.lines.slice(0, SAMPLE_LINES), sample, reading);
  if (!turn) return { again, ahead, sample };
  const turned = new LookAhead(turn(ahead.all(), reading), !again);
  const turnAgain = again && ((trial: Reading): AsyncGenerator<Lines> => turn(again(trial), trial));
  return { again: turnAgain, ahead: turned, sample: await takeSample(turned, reading) };
}

/** Looks through a file's times, as far as it could be sorted, so that one in order is never held in memory. */
async function goesBack(
  again: NonNullable<Content['again']>,
  sample: Sample,
  { time, labels }: Roles,
  reading: Reading,
  signal: AbortSignal,
): Promise<boolean> {
  if (!time) return false;
  const trial = reading.trial();
  const reader = sample.reader([...time.parts, ...labels], trial);
  const key = reading.options.key === undefined ? undefined : labels[0];
  const clocks = new Clocks(reading);
  let [cellsRead, found] = [0, false];
  try {
    for await (const lines of again(trial)) {
      reader.read(lines, (cells) => {
        clocks.read(key ? cellOf(key, cells) : null, time.read(cells));
        found ||= clocks.wentBack;
        cellsRead += cells.length;
      });
      if (found || cellsRead > FILE_LIMITS.sortedCells || signal.aborted) break;
    }
  } catch {
    // The real pass meets the same fault, and raises it after the rows before it.
  }
  return found;
}

/** Opens a file or a stream, and finds out from its first lines how to read it. `signal` closes the input. */
export async function openTable(
  source: string | Readable,
  name: string,
  options: TableOptions,
  signal: AbortSignal,
): Promise<Table> {
  const reading = new Reading(name, options);
  const input = openInput(source, reading);
  signal.addEventListener('abort', () => input.stream.destroy());
  const { again, ahead, sample } = await lookAt(await openContent(source, input, reading), reading);
  if (!sample.records.length) refuseEmpty(ahead, sample, options, reading);
  const roles = assignRoles(sample, { ended: ahead.ended, paused: ahead.lines.length < SAMPLE_LINES }, reading);
  const reader = sample.reader([...roles.numeric, ...roles.labels, ...(roles.time?.parts ?? []), ...roles.others]);
  const builder = new RowBuilder(roles, sample, reader, reading);
  const timeOfDay = roles.time?.parts[0].kind === 'clock';
  let batches = readBatches(ahead.all(), reader, sample, roles, builder, reading);
  if (!options.keepOrder) {
    if (isNewestFirst(sample, roles)) batches = reversed(batches, roles, !again, reading);
    else if (again && !timeOfDay && (await goesBack(again, sample, roles, reading, signal)))
      batches = sorted(batches, roles, reading);
  }
  const numeric = [...roles.numeric, ...roles.others.filter(({ kind, nameless }) => kind === 'number' && !nameless)];
  return {
    time: roles.time?.name,
    key: reading.options.key,
    unit: reading.unit,
    timeOfDay,
    numeric: numeric.map((column) => column.name),
    input,
    batches,
  };
}

/** Names the first broken line, if that is why there are no rows. */
function refuseEmpty(ahead: LookAhead, sample: Sample, options: TableOptions, reading: Reading): never {
  const empty = ahead.lines.every((line) => line.trim() === '');
  const reader = sample.reader();
  reader.read({ lines: ahead.lines, first: 1 }, () => {});
  reader.end();
  const where = ahead.ended ? '' : ` in its first ${SAMPLE_LINES.toLocaleString('en')} lines`;
  const given = (['separator', 'headerLine', 'encoding', 'sheet'] as const).filter(
    (name) => options[name] !== undefined,
  );
  const remedy = given.length ? `. Check ${given.map((name) => reading.option(name)).join(' and ')}.` : '';
  throw reading.error('content', empty && ahead.ended ? 'it is empty' : `it has no rows of data${where}${remedy}`);
}
