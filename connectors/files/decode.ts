import { isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { peek } from './bytes.js';
import { parseLoosely } from './json-lines.js';
import { FILE_LIMITS } from './limits.js';
import { looseName } from './names.js';
import type { Reading } from './reading.js';

const NOT_TEXT: [signature: string, what: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old Excel workbook, or one with a password'],
  ['ARROW1\0', 'an Arrow file'],
  ['%PDF-', 'a PDF file'],
  ['BZh91AY', 'packed with bzip2'],
  ['\xfd7zXZ', 'packed with xz'],
  ['\x28\xb5\x2f\xfd', 'packed with zstd'],
];

/** Tried in turn for one in which the header has the columns that the user has named. */
const CODE_PAGES = [1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950].map((n) => `cp${n}`);
/** How much text is searched for those names. */
const HEADER_BYTES = 16_384;

/** The bytes of a UTF-8 character that Western text in a code page is unlikely to spell, or else one high byte. */
const CHARACTER = /[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xe7\xea-\xed][\x80-\xbf]{2}|[\x80-\xff]/g;

const loadIconv = async (): Promise<typeof Iconv> => (await import('iconv-lite')).default;

/** UTF-16 and UTF-32 show by their byte-order mark, or by the zero byte in an ASCII character. */
function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 4);
  if (start === '\xff\xfe\0\0') return 'utf-32le';
  if (start === '\0\0\xfe\xff') return 'utf-32be';
  if (start.startsWith('\xff\xfe') || (head[0] !== 0 && head[1] === 0)) return 'utf-16le';
  if (start.startsWith('\xfe\xff') || (head[0] === 0 && head[1] > 0)) return 'utf-16be';
  return undefined;
}

function refuseBinary(head: Buffer, wide: boolean, reading: Reading): void {
  const start = head.toString('latin1', 0, 512);
  const controls = [...head.subarray(0, 512)].filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length;
  const known = NOT_TEXT.find(([signature]) => start.startsWith(signature))?.[1];
  const what = known ?? (!wide && controls > 2 + start.length / 20 ? 'binary data' : undefined);
  if (what) throw reading.error('content', `this is ${what}. Save it as CSV, JSON, .xlsx or Parquet.`);
}

/** The chunks, cut again at line ends so that no character is split. */
async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let [held, length]: [Buffer[], number] = [[], 0];
  for await (const chunk of chunks) {
    let end = 1 + Math.max(chunk.lastIndexOf(10), chunk.lastIndexOf(13));
    // A very long line is a JSON document, or is to be refused where its number is known. It is cut between characters.
    if (!end && length > FILE_LIMITS.lineLength) {
      const start = chunk.findLastIndex((byte) => byte < 0x80 || byte >= 0xc0);
      end = start > 0 ? start : chunk.length;
    }
    if (end) {
      yield Buffer.concat([...held, chunk.subarray(0, end)]);
      [held, length] = [[], 0];
    }
    held.push(chunk.subarray(end));
    length += chunk.length - end;
  }
  if (length) yield Buffer.concat(held);
}

function brokenJson(text: string): number {
  return text.split('\n').filter((line) => line[0] === '{' && parseLoosely(line) === undefined).length;
}

/** Decodes the lines that are not UTF-8 in a Windows code page: the first that spells the named columns. */
async function codePageDecoder(reading: Reading): Promise<(bytes: Buffer) => string> {
  const iconv = await loadIconv();
  const names = reading.wanted.filter((name) => /[^ -~]/.test(name)).map(looseName);
  let [page, settled, searched] = ['', false, 0];
  const choose = (bytes: Buffer): void => {
    const head = bytes.subarray(0, HEADER_BYTES);
    // In East Asian pages a character may end in the byte of a backslash, which breaks JSON in any other page.
    const fewestBroken = Math.min(...CODE_PAGES.map((each) => brokenJson(iconv.decode(head, each))));
    const found = CODE_PAGES.find((each) => {
      const text = iconv.decode(head, each);
      const loose = looseName(text);
      return names.every((name) => loose.includes(name)) && brokenJson(text) === fewestBroken;
    });
    // A live feed's title may come before its header.
    settled = found !== undefined || (searched += head.length) >= HEADER_BYTES;
    if (page === (found ?? CODE_PAGES[0])) return;
    page = found ?? CODE_PAGES[0];
    reading.encodingGuessed = true;
    const remedy = `If names look wrong, set ${reading.option('encoding')}.`;
    reading.notice('guess', `the text is not UTF-8, and is read in the Windows code page ${page}. ${remedy}`);
  };
  const decodeLine = (line: Buffer): string => {
    if (isUtf8(line)) return line.toString();
    if (page !== CODE_PAGES[0]) return iconv.decode(line, page);
    // A stray byte leaves the rest of its line UTF-8.
    return line.toString('latin1').replace(CHARACTER, (found) => {
      const bytes = Buffer.from(found, 'latin1');
      // Bytes that the page lacks must stay apart, or two keys could become one.
      return bytes.length > 1 ? bytes.toString() : iconv.decode(bytes, page).replace('\ufffd', found);
    });
  };
  return (bytes) => {
    if (!settled) choose(bytes);
    return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => decodeLine(Buffer.from(line, 'latin1')));
  };
}

async function* decodeAs(encoding: string, chunks: AsyncIterable<Buffer>, reading: Reading): AsyncGenerator<string> {
  const iconv = await loadIconv();
  const unknown = `${reading.option('encoding')} must be a name like utf-8, utf-16le or cp1251, not "${encoding}"`;
  if (!iconv.encodingExists(encoding)) throw reading.error('option', unknown);
  const decoder = iconv.getDecoder(encoding);
  let fits = true;
  for await (const chunk of chunks) {
    const text = decoder.write(chunk);
    if (fits && text.includes('\ufffd')) {
      fits = false;
      const remedy = `Names that differ only in those become one. Check ${reading.option('encoding')}.`;
      reading.notice('guess', `some bytes are not ${encoding}, and are read as \ufffd. ${remedy}`);
    }
    yield text;
  }
  yield decoder.end() ?? '';
}

/** The text that the bytes stand for. */
export async function* decode(bytes: AsyncGenerator<Buffer>, reading: Reading): AsyncGenerator<string> {
  const [head, chunks] = await peek(bytes);
  const encoding = reading.options.encoding ?? wideEncoding(head);
  refuseBinary(head, encoding !== undefined, reading);
  if (encoding !== undefined) return yield* decodeAs(encoding, chunks, reading);
  let fallback: ((bytes: Buffer) => string) | undefined;
  for await (const chunk of wholeLines(chunks)) {
    yield isUtf8(chunk) ? chunk.toString() : (fallback ??= await codePageDecoder(reading))(chunk);
  }
}
