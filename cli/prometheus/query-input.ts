// A query's samples as a command's input, in the form that a file's rows have.
import type { FileRow } from '../../connectors/files/index.js';
import type { Batch } from '../../connectors/files/row-builder.js';
import type { Table } from '../../connectors/files/table.js';
import type { Labels } from '../../connectors/prometheus/answer.js';
import type { MonitoringNotice } from '../../connectors/prometheus/endpoint.js';
import { type Instant, Pages } from '../../connectors/prometheus/pages.js';
import { latestTime, pagingOf } from '../../connectors/prometheus/source-options.js';
import type { ModelState } from '../../src/state/model-state.js';
import { UsageError } from '../failure.js';
import type { EventFlags } from '../flags/events.js';
import { accessOf, type PrometheusFlags } from '../flags/prometheus.js';
import { say } from '../output/terminal.js';
import { SeriesKeys } from './keys.js';

/** The field of the key when that is all the labels. */
const ALL_LABELS = 'labels';

export function sayNotice({ kind, message }: MonitoringNotice): void {
  say(`${kind === 'recovered' ? 'note' : 'warning'}: ${message}`);
}

export class QueryInput {
  readonly keys: SeriesKeys;
  /** Whether the rows that are passing are history. */
  replaying = true;
  /** Why Prometheus can't be read, while it can't. */
  outage?: string;
  /** Hears when the history has been learned for the first time. */
  onCaughtUp?: () => void;
  private readonly paging: ReturnType<ReturnType<typeof pagingOf>>;
  private toldOfClash = false;

  /** `state` is the one to carry on from. */
  constructor(
    private readonly flags: PrometheusFlags & EventFlags,
    readonly follow: boolean,
    state?: ModelState,
  ) {
    const { prometheus: url = '', query = '', step, since, queryOffset, key, series } = flags;
    const access = accessOf('PROMETHEUS', [url]);
    const onNotice = (notice: MonitoringNotice): void => {
      if (notice.kind !== 'warning') this.outage = notice.kind === 'outage' ? notice.message : undefined;
      sayNotice(notice);
    };
    this.paging = pagingOf({ url, query, step, since, queryOffset, follow, onNotice, ...access }, '--prometheus')();
    // A run may have stopped within a step, so that one is read again. Each key skips what it has had.
    this.paging.start = (state && latestTime(state)) ?? this.paging.start;
    const names = [key, series].flatMap((list) => list?.split(',') ?? []).map((name) => name.trim());
    this.keys = new SeriesKeys(names.length ? names : undefined);
  }

  /** The query in Prometheus's own graph. */
  get link(): string {
    const { endpoint, query } = this.paging;
    return `${endpoint.url}/graph?g0.expr=${encodeURIComponent(query)}&g0.tab=0`;
  }

  /** The values are called `target`, if there is one. `keyless` is for a command that has no `--key`. */
  open(target: string | undefined, keyless: boolean, signal: AbortSignal): Table {
    const { series } = this.flags;
    if (keyless && series === undefined)
      throw new UsageError(
        'here --prometheus needs --series, to name the label that tells the series apart, and --grid',
      );
    const key = this.flags.key ?? (series === undefined ? ALL_LABELS : undefined);
    const value = (series === undefined ? target : this.flags.value) ?? 'value';
    if (['time', key, series].includes(value)) throw new UsageError(`the values can't be called ${value} as well`);
    const input = { size: 1, bytesRead: 0 };
    const batches = this.batches(this.rowMaker(key, value), input, signal);
    return { time: 'time', key, unit: 'sample', timeOfDay: false, numeric: [value], input, batches };
  }

  private rowMaker(key: string | undefined, value: string): (time: string, sample: Instant['samples'][0]) => FileRow {
    const { series } = this.flags;
    if (series === undefined)
      return (time, sample) => ({ time, [key as string]: this.keys.keyOf(sample.labels), [value]: sample.value });
    const [ofKey, ofSeries] = [key, series].map((list) => new SeriesKeys(list?.split(',')));
    return (time, { labels, value: number }) => {
      const row: FileRow = { time, [series]: ofSeries.keyOf(labels), [value]: number };
      if (key !== undefined) row[key] = ofKey.keyOf(labels);
      return row;
    };
  }

  private async *batches(
    rowOf: ReturnType<QueryInput['rowMaker']>,
    input: Table['input'],
    signal: AbortSignal,
  ): AsyncGenerator<Batch> {
    const onProgress = (done: number, total: number): void => void (input.bytesRead = done / total);
    const onReplay = (replaying: boolean): void => {
      this.replaying = replaying;
      if (replaying) return;
      this.onCaughtUp?.();
      this.onCaughtUp = undefined;
    };
    let count = 0;
    for await (const instants of new Pages({ ...this.paging, onProgress, onReplay }, signal).instants()) {
      const rows = instants.flatMap((instant, n) =>
        this.distinct(instant, count + n === 0).map((sample) => rowOf(instant.time, sample)),
      );
      yield { rows, lines: rows.map(() => ++count) };
    }
  }

  /** One sample for each key. A clash at the start is a mistake, and a later one may be a series that is relabelled. */
  private distinct(instant: Instant, isFirst: boolean): Instant['samples'] {
    const { keys, flags } = this;
    if (isFirst) keys.checkNames(instant);
    if (flags.key === undefined || flags.grid !== undefined) return instant.samples;
    const taken = new Map<string, Labels>();
    return instant.samples.filter(({ labels }) => {
      const twin = taken.get(keys.keyOf(labels));
      if (!twin) return taken.set(keys.keyOf(labels), labels);
      if (isFirst) throw new UsageError(keys.clash(twin, labels));
      if (!this.toldOfClash) say(`warning: at ${instant.time}, ${keys.clash(twin, labels)} Only the first is taken.`);
      this.toldOfClash = true;
      return false;
    });
  }
}
