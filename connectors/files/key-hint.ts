// Notices a file of several series that is being read as one, and names the key that would tell them apart.
import { mayBeTimeName } from '../../src/feed/time/looks.js';
import { listNames } from './names.js';
import type { Reading } from './reading.js';
import type { Roles } from './row-builder.js';
import { cellOf, type Column, type Sample } from './sample.js';

type Time = string | number;

interface Entry {
  time: Time;
  key: unknown;
  cells: readonly unknown[];
}

/** The rows that are judged, before and after time has first failed to move on. */
const [BEFORE, AFTER] = [50, 1000];
const MOST_TRIALS = 20;
const MOST_CANDIDATES = 12;
const MOST_KEYS_KEPT = 10_000;
/** The share of rows out of turn that shows several series, and the share that a key may leave. */
const [MANY, FEW] = [0.25, 0.02];

const isPartOfTime = (name: string): boolean => mayBeTimeName(name) || /^(quarter|qtr|hour|minute|second)/i.test(name);

/** Columns of text, and then those of whole numbers, which may be ids. */
function candidatesOf(sample: Sample, { others }: Roles): Column[] {
  const isId = (column: Column): boolean =>
    column.kind === 'number' &&
    !column.nameless &&
    !isPartOfTime(column.name) &&
    sample.cells(column, BEFORE).every((cell) => /^\d+$/.test(String(cell)));
  const texts = others.filter(({ kind, holder }) => kind === 'text' && !holder);
  const ids = others.length > MOST_CANDIDATES ** 2 ? [] : others.filter(isId);
  return [...texts, ...ids].slice(0, MOST_CANDIDATES);
}

/** With these columns in the key: how many series there are, and the share of rows that don't move theirs on in time. */
function judge(entries: Entry[], columns: Column[]): { series: number; outOfTurn: number } {
  const spans = new Map<string, { first: Time; last: Time }>();
  let [later, earlier] = [0, 0];
  for (const { time, key, cells } of entries) {
    const name = JSON.stringify([key, ...columns.map(({ at }) => cells[at])]);
    const span = spans.get(name);
    if (!span) spans.set(name, { first: time, last: time });
    else if (time > span.last) [span.last, later] = [time, later + 1];
    else if (time < span.first) [span.first, earlier] = [time, earlier + 1];
  }
  return { series: spans.size, outOfTurn: 1 - (spans.size + Math.max(later, earlier)) / entries.length };
}

export class KeyHint {
  private readonly candidates: Column[];
  private readonly latest = new Map<unknown, { time: Time; step: number }>();
  private entries: Entry[] = [];
  /** How many entries there will be when it is time to judge. */
  private due?: number;
  private trials = 0;

  constructor(
    sample: Sample,
    private readonly roles: Roles,
    private readonly reading: Reading,
  ) {
    this.candidates = roles.time ? candidatesOf(sample, roles) : [];
  }

  /** Takes a record, with its time as its row has it. Such times are in order as text too. */
  add(cells: readonly unknown[], time: Time | null): void {
    if (time === null || !this.candidates.length || this.trials >= MOST_TRIALS) return;
    const { labels } = this.roles;
    const key = labels.length ? labels.map((column) => cellOf(column, cells)).join('\n') : undefined;
    this.entries.push({ time, key, cells });
    if (this.due !== undefined) return this.entries.length >= this.due ? this.end() : undefined;
    if (this.entries.length >= 2 * BEFORE) this.entries = this.entries.slice(-BEFORE);
    if (this.turns(key, time)) this.due = this.entries.length + AFTER;
  }

  /** Judges the rows in hand, if time has turned among them. */
  end(): void {
    if (this.due === undefined) return;
    const columns = this.findKey();
    this.trials = columns ? MOST_TRIALS : this.trials + 1;
    [this.entries, this.due] = [[], undefined];
    if (!columns) return;
    const { reading } = this;
    const { key, keyless } = reading.options;
    const names = columns.map(({ name }) => name);
    const whole = [...(key === undefined ? [] : [key]), ...names].join();
    const remedy = `${reading.option('key', whole)} ${keyless ? 'makes a column of each' : 'tells them apart'}`;
    const change = `${names.map((name) => listNames([name])).join(' or ')} changes`;
    reading.notice('hint', `the times start again as ${change}, so there are several series. Setting ${remedy}.`);
  }

  /** Whether a key's time has stood still, or changed its direction. */
  private turns(key: unknown, time: Time): boolean {
    if (this.latest.size >= MOST_KEYS_KEPT) this.latest.clear();
    const before = this.latest.get(key);
    const step = before ? Number(time > before.time) - Number(time < before.time) : NaN;
    this.latest.set(key, { time, step });
    return step === 0 || step === -(before?.step ?? NaN);
  }

  /** The one column, or else the two, under which time runs one way. */
  private findKey(): Column[] | undefined {
    const { entries, candidates } = this;
    if (judge(entries, []).outOfTurn < MANY) return undefined;
    const pairs = candidates.flatMap((a, n) => candidates.slice(n + 1).map((b) => [a, b]));
    return [...candidates.map((column) => [column]), ...pairs].find((columns) => {
      const { series, outOfTurn } = judge(entries, columns);
      return outOfTurn <= FEW && 2 * series <= entries.length;
    });
  }
}
