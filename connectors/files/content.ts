// From an input's bytes to its lines, whatever its format.
import type { Readable } from 'node:stream';
import { type Input, openInput, peek, readBytes } from './bytes.js';
import { type Converted, wholeBytes } from './convert/converted.js';
import { readDocument } from './convert/json-document.js';
import { decode } from './decode.js';
import { type Lines, splitLines } from './lines.js';
import type { Reading } from './reading.js';

export interface Content {
  lines: AsyncGenerator<Lines>;
  /** The same lines for another pass. A live feed has none. */
  again?: (reading: Reading) => AsyncGenerator<Lines>;
}

const [ZIP, PARQUET] = ['PK\x03\x04', 'PAR1\x15'];
const CHUNK = 65_536;

/** The lines as text in chunks. `onShare` hears what share of them has been given. */
async function* textOf({ lines, count }: Converted, onShare?: (share: number) => void): AsyncGenerator<string> {
  let done = 0;
  for await (const part of lines()) {
    let text = '';
    try {
      for (const line of part) {
        done++;
        if ((text += `${line}\n`).length < CHUNK) continue;
        const full = text;
        text = '';
        onShare?.(done / count);
        yield full;
      }
    } finally {
      // The rows before a fault are delivered before it is raised.
      if (text) yield text;
    }
  }
}

/** A table that has been converted to lines, or the text of one that has its own. Libraries load only if needed. */
async function convert(
  source: string | Readable,
  input: Input,
  reading: Reading,
): Promise<Converted | AsyncGenerator<string>> {
  const [head, chunks] = await peek(readBytes(input, reading), [ZIP, PARQUET]);
  const start = head.toString('latin1', 0, PARQUET.length);
  if (start.startsWith(ZIP)) {
    const { readWorkbook } = await import('./convert/workbook.js');
    return readWorkbook(await wholeBytes(chunks, input, 'the workbook', reading), reading);
  }
  if (start !== PARQUET) return readDocument(decode(chunks, reading), input, reading);
  const { readParquet } = await import('./convert/parquet.js');
  if (typeof source !== 'string' || input.size === undefined || input.gzipped)
    return readParquet(await wholeBytes(chunks, input, 'Parquet that is piped or gzipped', reading), reading);
  input.stream.destroy();
  return readParquet(source, reading);
}

export async function openContent(source: string | Readable, input: Input, reading: Reading): Promise<Content> {
  const found = await convert(source, input, reading);
  if ('count' in found) {
    reading.unit = 'row';
    const onShare = (share: number): void => void (input.bytesRead = share * (input.size ?? 0));
    return { lines: splitLines(textOf(found, onShare), reading), again: (trial) => splitLines(textOf(found), trial) };
  }
  if (reading.options.sheet !== undefined)
    throw reading.error(
      'option',
      `${reading.option('sheet')} is for a workbook or a JSON document, and this is neither`,
    );
  async function* again(trial: Reading): AsyncGenerator<Lines> {
    const copy = openInput(source, trial);
    try {
      yield* splitLines(decode(readBytes(copy, trial), trial), trial);
    } finally {
      copy.stream.destroy();
    }
  }
  return { lines: splitLines(found, reading), again: input.size === undefined ? undefined : again };
}
