// The rows of a Parquet file as JSON Lines. A file on disk is read a slice at a time.
import { type AsyncBuffer, asyncBufferFromFile, type Compressors, type FileMetaData } from 'hyparquet';
import { parquetMetadataAsync, parquetReadObjects, parquetSchema, type SchemaElement } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { reasonOf } from '../bytes.js';
import { checkColumns } from '../layout.js';
import { FILE_LIMITS, overLimit } from '../limits.js';
import { FileError, type Reading } from '../reading.js';
import type { Converted } from './converted.js';

const SLICE_CELLS = 1_000_000;
const UNITS_PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

type Row = Record<string, unknown>;

const isoText = (date: Date): string | null => date.toJSON()?.replace('.000Z', 'Z') ?? null;

/** A whole number that a double can't hold stays text, so that an id keeps its digits. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return isoText(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return value.map(plain);
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, plain(inner)]));
}

/** What makes a JSON value of a column's cell that is not null. */
function cellWriter({ logical_type: type }: SchemaElement): (value: unknown) => unknown {
  if (type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC) return (value) => isoText(value as Date)?.slice(0, -1);
  if (type?.type !== 'TIME') return plain;
  return (value) => isoText(new Date(Number(value) / UNITS_PER_MS[type.unit]))?.slice('yyyy-mm-ddT'.length, -1);
}

/** pandas saves its row numbers under this name. An index of times is kept. */
const isRowNumber = ({ name, type, logical_type: logical }: SchemaElement): boolean =>
  name === '__index_level_0__' && type === 'INT64' && logical?.type !== 'TIMESTAMP';

function tooLarge(limit: number, unit: string, reading: Reading): FileError {
  return reading.error('limit', `a row group is ${overLimit(limit, unit)}. Save the file with smaller row groups.`);
}

function checkGroups({ row_groups: groups }: FileMetaData, reading: Reading): void {
  for (const { columns, num_rows: rows } of groups) {
    checkColumns(columns.length, reading);
    let [bytes, cells] = [0, 0];
    for (const { meta_data: chunk } of columns) {
      bytes += Math.max(Number(chunk?.total_uncompressed_size), Number(chunk?.total_compressed_size));
      cells += Math.max(Number(chunk?.num_values), Number(rows));
    }
    if (bytes > FILE_LIMITS.heldBytes) throw tooLarge(FILE_LIMITS.heldBytes, 'bytes unpacked', reading);
    if (cells > FILE_LIMITS.groupCells) throw tooLarge(FILE_LIMITS.groupCells, 'values', reading);
  }
}

/** The pages of one slice may unpack to no more than the limit, whatever the footer has said of them. */
function boundedCodecs(reading: Reading): Compressors {
  let size = 0;
  const bounded = Object.entries(compressors).map(([name, unpack]) => [
    name,
    (page: Uint8Array, length: number): Uint8Array => {
      if ((size += length) > FILE_LIMITS.heldBytes) throw tooLarge(FILE_LIMITS.heldBytes, 'bytes unpacked', reading);
      return unpack(page, length);
    },
  ]);
  return Object.fromEntries(bounded) as Compressors;
}

function inMemory(bytes: Buffer): AsyncBuffer {
  return { byteLength: bytes.length, slice: (start, end) => new Uint8Array(bytes.subarray(start, end)).buffer };
}

/** `source` is a path, or all the bytes. */
export async function readParquet(source: string | Buffer, reading: Reading): Promise<Converted> {
  const refuse = (error: unknown): never => {
    if (error instanceof FileError) throw error;
    throw reading.error('content', `this Parquet file is damaged, cut short or encrypted: ${reasonOf(error)}`);
  };
  const file = typeof source === 'string' ? await asyncBufferFromFile(source).catch(refuse) : inMemory(source);
  const metadata = await parquetMetadataAsync(file).catch(refuse);
  checkGroups(metadata, reading);
  const elements = parquetSchema(metadata).children.flatMap(({ element }) => (isRowNumber(element) ? [] : [element]));
  const fields = elements.map((element) => ({
    name: element.name,
    start: `${JSON.stringify(element.name)}:`,
    write: cellWriter(element),
  }));
  function* linesOf(rows: Row[]): Generator<string> {
    for (const row of rows) {
      const cells = fields.map(({ name, start, write }) => {
        return start + JSON.stringify(row[name] == null ? null : (write(row[name]) ?? null));
      });
      yield `{${cells.join()}}`;
    }
  }
  const options = {
    file,
    metadata,
    columns: fields.map(({ name }) => name),
    parsers: { dateFromDays: (days: number) => isoText(new Date(days * 864e5))?.split('T')[0] },
  };
  async function* lines(): AsyncGenerator<Iterable<string>> {
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const [end, step] = [rowStart + Number(group.num_rows), Math.ceil(SLICE_CELLS / group.columns.length)];
      while (rowStart < end) {
        const slice = { rowStart, rowEnd: Math.min(end, rowStart + step), compressors: boundedCodecs(reading) };
        yield linesOf(await parquetReadObjects({ ...options, ...slice }).catch(refuse));
        rowStart = slice.rowEnd;
      }
    }
  }
  return { count: Number(metadata.num_rows), lines };
}
