// Looks at the first messages for signs that the keys are not the series: one key for several, or a key for each row.
import { show } from '../../src/errors.js';
import { field, type Fields, leaves } from '../../src/feed/rows/fields.js';
import { isTimeName, looksLikeTime } from '../../src/feed/time/looks.js';
import type { KafkaFlags } from './flags.js';

/** A producer treats its keys alike, so the first rows of a few will do. */
const [WATCHED_KEYS, WATCHED_ROWS] = [5, 2000];
/** How often a label must come back to an earlier value before it is judged. */
const RETURNS_JUDGED = 10;
/** Fewer messages than this with no key twice say nothing. */
const LONG_RUN_OF_KEYS = 1000;
const ID_NAME = /(^|[._-])id$|[a-z]I[dD]$/;
const NEW_GROUP = 'Models that are saved already need a new --group for that.';

interface Reading {
  time: unknown;
  value: number;
}

/** A field that holds names, and the evidence that each name is a series of its own. */
class Label {
  readonly last = new Map<string, Reading & { row: number }>();
  private previous?: { name: string } & Reading;
  private rows = 0;
  /** Rows whose name has come before, and is not that of the row before. */
  private returns = 0;
  /** Those that share a time with the row before, and those that came after as many rows as there are names. */
  private ties = 0;
  private turns = 0;
  /** How far the value was from its own name's last, and from the row before. */
  private ownChange = 0;
  private mixedChange = 0;

  /** A status that flips now and then shows none of these. */
  get namesSeries(): boolean {
    const { returns } = this;
    if (returns < RETURNS_JUDGED) return false;
    const inTurn = this.turns > 0.9 * returns && returns > 0.8 * (this.rows - this.last.size);
    return inTurn || this.ties > returns / 4 || this.ownChange < this.mixedChange / 4;
  }

  add(name: string, reading: Reading): void {
    const [{ previous }, own] = [this, this.last.get(name)];
    if (previous && own && previous.name !== name) {
      this.returns++;
      if (reading.time !== undefined && (reading.time as number) <= (previous.time as number)) this.ties++;
      if (this.rows - own.row === this.last.size) this.turns++;
      if (Number.isFinite(reading.value + own.value + previous.value)) {
        this.ownChange += Math.abs(reading.value - own.value);
        this.mixedChange += Math.abs(reading.value - previous.value);
      }
    }
    this.last.set(name, { ...reading, row: this.rows++ });
    this.previous = { name, ...reading };
  }
}

function isLabel(name: string, value: unknown): boolean {
  if (isTimeName(name)) return false;
  if (typeof value === 'string' && !Number.isFinite(Number(value))) return true;
  return (typeof value === 'string' || Number.isInteger(value)) && ID_NAME.test(name);
}

const isTime = ([name, value]: [string, unknown]): boolean =>
  typeof value === 'number' ? looksLikeTime(name, value) : typeof value === 'string' && isTimeName(name);

export class SeriesHints {
  private readonly watched = new Map<string, { rows: number; labels: Map<string, Label> }>();
  /** The keys so far, until one comes twice. */
  private keys?: Set<string> = new Set();
  private readonly said = new Set<string>();

  constructor(
    private readonly flags: KafkaFlags,
    private readonly warn: (kind: string, text: string) => void,
  ) {}

  /** A restored key has come before. */
  noteRestored(): void {
    this.keys = undefined;
  }

  /** Takes each row of one key. */
  observerFor(key: string): (row: Fields) => void {
    let watching = true;
    return (row) => {
      if (this.keys) this.countKey(key);
      watching &&= this.watch(key, row);
    };
  }

  private countKey(key: string): void {
    const keys = this.keys as Set<string>;
    // The first row comes twice, since it is also used to check the flags.
    if (keys.has(key) && keys.size > 1) return (this.keys = undefined);
    keys.add(key);
  }

  /** For when the keys have filled `maxKeys`, or the run ends. Until then, a fleet's first round looks the same. */
  judgeKeys(): void {
    const count = this.keys?.size ?? 0;
    this.keys = undefined;
    if (count < LONG_RUN_OF_KEYS) return;
    this.say(
      'keys',
      `The first ${count} messages all have different keys, and each key gets a model. If the key is ` +
        `only a message's id, give --key the field that names the series. ${NEW_GROUP}`,
    );
  }

  /** False once there is no more to learn from this key. */
  private watch(key: string, row: Fields): boolean {
    const { watched, flags } = this;
    if (!watched.has(key) && watched.size < WATCHED_KEYS) watched.set(key, { rows: 0, labels: new Map() });
    const seen = watched.get(key);
    if (!seen || seen.rows++ >= WATCHED_ROWS || this.said.has('mixed')) {
      seen?.labels.clear();
      return false;
    }
    const fields = leaves(row);
    const [timeField] = flags.time === undefined ? (fields.find(isTime) ?? []) : [flags.time];
    if (timeField !== undefined && flags.time === undefined)
      this.say('time', `Field ${show(timeField)} looks like a time. Name it with --time for records to have times.`);
    const time = timeField === undefined ? undefined : field(row, timeField);
    const valueField = flags.series === undefined ? flags.target : flags.value;
    const reading = { time, value: Number(field(row, valueField ?? 'value') ?? NaN) };
    // A grid sorts out the events of other series.
    const isOther =
      flags.series === undefined ? Number.isNaN(reading.value) : String(field(row, flags.series)) !== flags.target;
    if (flags.grid !== undefined && isOther) return true;
    for (const [name, value] of fields) {
      if (name === timeField || !isLabel(name, value)) continue;
      const label = seen.labels.get(name) ?? new Label();
      seen.labels.set(name, label);
      label.add(String(value), reading);
      if (label.namesSeries) this.sayMixed(key, name, [...label.last.keys()]);
    }
    return true;
  }

  private sayMixed(key: string, name: string, values: string[]): void {
    const whose = key === '' ? 'The messages have no key, and' : `The messages of key ${show(key)}`;
    const examples = values.slice(0, 3).map(show).join(', ') + (values.length > 3 ? ', …' : '');
    const remedy =
      this.flags.key === undefined
        ? `For a model of each, add --key ${name}. ${NEW_GROUP}`
        : 'Give --key a field that tells them all apart, or have the producer send only one of them.';
    this.say('mixed', `${whose} probably mix several series in one model: ${show(name)} is ${examples}. ${remedy}`);
  }

  private say(what: string, text: string): void {
    if (!this.said.has(what)) this.warn('hint', text);
    this.said.add(what);
  }
}
