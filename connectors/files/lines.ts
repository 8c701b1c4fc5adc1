import { FILE_LIMITS } from './limits.js';
import type { Reading } from './reading.js';

/** Consecutive lines, without their ends. */
export interface Lines {
  lines: string[];
  /** The number of the first, from 1. */
  first: number;
  /** The line or the column of the file that they were all made from, in a table that has been turned. */
  origin?: number;
}

/** LF, CRLF and CR, and the CRCRLF that Python's csv module can leave on Windows. */
const LINE_END = /\r{0,2}\n|\r/;

/** Each line as soon as its end has come. */
export async function* splitLines(texts: AsyncIterable<string>, reading: Reading): AsyncGenerator<Lines> {
  let first = 1;
  let rest = '';
  let afterReturn = false;
  for await (let text of texts) {
    if (text === '') continue;
    if (first === 1 && rest === '') text = text.replace(/^\ufeff/, '');
    const endsInReturn = text.endsWith('\r');
    if (afterReturn) text = text.replace(/^\r?\n/, '');
    afterReturn = endsInReturn;

    const lines = text.split(text.includes('\r') ? LINE_END : '\n');
    lines[0] = rest + lines[0];
    if (lines[0].length > FILE_LIMITS.lineLength) {
      const limit = FILE_LIMITS.lineLength.toLocaleString('en');
      const remedy = 'Keep fewer columns, or put each row on a line of its own.';
      throw reading.error('limit', `the line is over the limit of ${limit} characters. ${remedy}`, first);
    }
    rest = lines.pop() as string;
    if (lines.length) yield { lines, first };
    first += lines.length;
  }
  if (rest !== '') yield { lines: [rest], first };
}
