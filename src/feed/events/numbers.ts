// Numbers as people and programs spell them.

export type DecimalMark = '.' | ',';

const MISSING =
  /^(|na|n\/a|n\.a\.?|n\/d|nan|-nan|nat|<na>|null|\(null\)|\\n|nil|none|undefined|missing|[-–—−.?]+|[+-]?(inf|infinity|∞)|#(n\/?a|div\/0!|value!|ref!|num!|null!|name\?|#+))$/i;

/** The usual spellings of a missing value, spreadsheet errors and the infinities. */
export function meansMissing(text: string): boolean {
  return MISSING.test(text);
}

/** Digits in threes, or in India's twos and a three, with one kind of mark between them. */
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([, '’])(\d{2,3}\1)*\d{3}(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’])(\d{2,3}\1)*\d{3}(,\d*)?$/,
};
const PLAIN = { '.': /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i, ',': /^[+-]?(\d+(,\d+)?|,\d+)(e[+-]?\d+)?$/i };
const LONGEST_NUMBER = 400;

/** A number's text without its currency or percent sign, and with an ordinary minus in front. */
function undress(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[−–]/g, '-')
    .replace(/^\((.*)\)$/, '-$1')
    .replace(/^([^-]+)-$/, '-$1')
    .replace(/^([+-]?)\p{Sc} ?| ?[\p{Sc}%]$/u, '$1');
}

/** The number that a trimmed cell stands for, or NaN. With no `mark`, only a whole number is read. */
export function parseNumber(text: string, mark: DecimalMark | undefined): number {
  if (mark === '.' || !text.includes('.')) {
    const value = Number(text);
    // Number() also takes '', 0x1f, 0b11 and 0o17.
    if (value === value && text !== '' && !(text[0] === '0' && text[1] > '9')) return value;
  }
  if (text.length > LONGEST_NUMBER || (mark === undefined && /[.,]/.test(text))) return NaN;
  mark ??= '.';
  if (PLAIN[mark].test(text)) return Number(text.replace(',', '.'));
  const bare = undress(text);
  const group = GROUPED[mark].exec(bare)?.[1];
  if (group === undefined && !PLAIN[mark].test(bare)) return NaN;
  return Number((group ? bare.replaceAll(group, '') : bare).replace(',', '.'));
}

export function isNumber(text: string): boolean {
  return !Number.isNaN(parseNumber(text, '.')) || !Number.isNaN(parseNumber(text, ','));
}

/** The decimal mark that most of these cells demand. `1,5` and `1,234.5` do; `15` and `1,234` don't. */
export function evidentMark(cells: readonly unknown[]): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    if (typeof cell !== 'string') continue;
    lead += Number(Number.isNaN(parseNumber(cell, ','))) - Number(Number.isNaN(parseNumber(cell, '.')));
  }
  return lead === 0 ? undefined : lead > 0 ? '.' : ',';
}

/** What counts as missing: the usual spellings, and the words and numbers that the user has added. */
export class MissingValues {
  private readonly words: Set<string>;
  /** Numbers that stand for a missing value, like -999. */
  private readonly sentinels: number[];

  constructor(added: readonly (string | number)[] = []) {
    const texts = added.map((value) => String(value).trim());
    this.words = new Set(texts.map((text) => text.toLowerCase()));
    this.sentinels = texts.map(parseAlone).filter(Number.isFinite);
  }

  hasWord(text: string): boolean {
    return meansMissing(text) || this.words.has(text.toLowerCase());
  }

  spellsSentinel(text: string): boolean {
    return this.sentinels.length > 0 && this.sentinels.includes(parseAlone(text));
  }

  /** The number, or null if it is missing. */
  read(value: number): number | null {
    return Number.isFinite(value) && !this.sentinels.includes(value) ? value : null;
  }
}

const parseAlone = (text: string): number => parseNumber(text, evidentMark([text]) ?? '.');
