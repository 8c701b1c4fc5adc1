import type { Notice } from '../../connectors/files/index.js';
import { show } from '../../src/errors.js';
import type { Warning } from '../../src/records.js';
import type { RowWarning } from '../events/row-stage.js';
import { count, say } from '../output/terminal.js';
import { Losses } from './losses.js';

type Kind = Notice['kind'] | Warning['kind'] | RowWarning['kind'];

/** The kinds that can come on every row, and are counted. */
const COUNTED: Partial<Record<Kind, [one: string, many?: string]>> = {
  'repeated-time': ['repeated time'],
  'backward-time': ['backward step in time', 'backward steps in time'],
  'skipped-time': ['gap with skipped times', 'gaps with skipped times'],
  'unreadable-time': ['unreadable time'],
  'bad-row': ['bad row'],
  'wild-value': ['wild value'],
  'evicted-key': ['evicted key'],
  'turned-away-key': ['row of a key with no model', 'rows of keys with no model'],
  'missing-records': ['stretch of rows not watched', 'stretches of rows not watched'],
  'late-event': ['late event dropped', 'late events dropped'],
  'stray-time': ['event with a stray time dropped', 'events with stray times dropped'],
  'bad-event': ['unusable event dropped', 'unusable events dropped'],
  'long-gap': ['long gap left out', 'long gaps left out'],
  'merged-time': ['repeated time merged', 'repeated times merged'],
  'already-learned': ['row skipped', 'rows skipped'],
  'open-step': ['open step'],
  'skipped-line': ['line skipped', 'lines skipped'],
  'blank-row': ['empty row read as missing', 'empty rows read as missing'],
  'short-row': ['short row'],
  'bad-cell': ['bad cell read as missing', 'bad cells read as missing'],
  'bad-line': ['broken line skipped', 'broken lines skipped'],
};

/** The kinds that need no mending, and so wait for their count. */
const NOTES: readonly Kind[] = ['wild-value', 'already-learned', 'open-step'];

const SEVERAL_SERIES = 'If the rows belong to several series, see --key of slants forecast, or --series';
const LOCAL_TIMES = 'if the clocks went back, --time-zone';
const REMEDIES: Partial<Record<Kind, string>> = {
  'repeated-time': `${SEVERAL_SERIES}; if they are events, --grid; ${LOCAL_TIMES}.`,
  'backward-time': `${SEVERAL_SERIES}; if they are late events, --grid and --lateness; ${LOCAL_TIMES}.`,
  'skipped-time': '--grid gives each step a row.',
  'turned-away-key': '--max-keys makes room for more.',
  'unreadable-time': '--time names another column, and --no-time takes none.',
};

/** Prints the first warning of each kind as it comes, a reminder at each power of ten, and the counts at the end. */
export class Warnings {
  /** The line of the row that is in the pipeline. */
  line = 0;
  /** What that number counts. */
  unit = 'line';
  private readonly seen = new Map<Kind, { times: number; firstLine?: number; unsaid?: string }>();

  readonly losses = new Losses();

  constructor(
    readonly file: string,
    private readonly live: () => boolean,
  ) {}

  readonly ofFile = (notice: Notice): void => {
    this.losses.noteNotice(notice);
    this.add(notice.kind, notice.message, notice.line);
  };

  readonly ofRow = (warning: Warning | RowWarning): void => {
    this.losses.noteWarning(warning);
    const key = 'key' in warning && !warning.kind.endsWith('-key') ? `, key ${show(warning.key)}` : '';
    const hint = REMEDIES[warning.kind] ? `. ${REMEDIES[warning.kind]}` : '';
    const place = warning.kind === 'already-learned' || warning.kind === 'open-step' ? '' : `, ${this.place}`;
    this.add(warning.kind, `${this.file}${place}${key}: ${warning.message}${hint}`, this.line);
  };

  get place(): string {
    return `${this.unit} ${this.line}`;
  }

  has(kind: Kind): boolean {
    return this.seen.has(kind);
  }

  sayCounts(): void {
    for (const kind of this.seen.keys()) this.sayCount(kind, '');
  }

  private add(kind: Kind, message: string, line?: number): void {
    if (!COUNTED[kind]) return say(`${kind === 'hint' || kind === 'local-time' ? 'warning' : 'note'}: ${message}`);
    const seen = this.seen.get(kind) ?? { times: 0, firstLine: line };
    this.seen.set(kind, seen);
    if (++seen.times > 1) {
      if (Number.isInteger(Math.log10(seen.times)) && this.live()) this.sayCount(kind, ' so far');
    } else if (NOTES.includes(kind)) {
      seen.unsaid = message;
    } else say(`warning: ${message}`);
  }

  private sayCount(kind: Kind, when: string): void {
    const { times = 0, firstLine, unsaid } = this.seen.get(kind) ?? {};
    const [one = kind, many] = COUNTED[kind] ?? [];
    if (unsaid && kind !== 'wild-value') return say(`note: ${unsaid} (${count(times, one, many)}${when})`);
    if (unsaid) return say(`note: ${unsaid}${times > 1 ? ` (the first of ${count(times, one, many)}${when})` : ''}`);
    say(`warning: ${count(times, one, many)}${when}, ${times > 1 ? 'the first ' : ''}at ${this.unit} ${firstLine}`);
  }
}
