// A format that has no lines of its own is given them, so that one reader finds the times and numbers of all.
import type { Input } from '../bytes.js';
import { FILE_LIMITS, overLimit } from '../limits.js';
import type { Reading } from '../reading.js';

/** A table as lines of CSV or of JSON, one for each of its rows. */
export interface Converted {
  count: number;
  /** Starts from the first line at each call. */
  lines(): AsyncIterable<Iterable<string>> | Iterable<Iterable<string>>;
}

export const quoted = (text: string): string => `"${text.replaceAll('"', '""').replace(/[\r\n]+/g, ' ')}"`;

/** A number as a cell that has one reading: 1.234 could pass for thousands, and 1.2340 can't. */
export function numberCell(value: number, { options }: Reading): string {
  const text = String(value).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
  return options.decimal === ',' ? quoted(text.replace('.', ',')) : text;
}

/** All the bytes of a format that can't be read as it comes. */
export async function wholeBytes(
  chunks: AsyncIterable<Buffer>,
  input: Input,
  what: string,
  reading: Reading,
): Promise<Buffer> {
  const held: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if (Math.max((size += chunk.length), input.size ?? 0) > FILE_LIMITS.heldBytes)
      throw reading.error('limit', `${what} is ${overLimit(FILE_LIMITS.heldBytes, 'bytes')}. Save it as CSV.`);
    held.push(chunk);
  }
  return Buffer.concat(held);
}
