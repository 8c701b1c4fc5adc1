// A query's samples from some time on, a page at a time: the history first, and then each new step.
import { setTimeout } from 'node:timers/promises';
import { show } from '../../src/errors.js';
import { labelFields, type Labels, pointsOf, sampleValue, type Series, timeText } from './answer.js';
import { type Endpoint, type MonitoringNotice, PrometheusError } from './endpoint.js';
import { queryRange, type RangeResult } from './range-query.js';

/** Times are in milliseconds. */
export interface Paging {
  endpoint: Endpoint;
  query: string;
  step: number;
  /** The earliest time that is wanted. */
  start: number;
  offset: number;
  follow: boolean;
  onNotice(notice: MonitoringNotice): void;
  /** Hears whether the steps to come are history, each time that changes. */
  onReplay(replaying: boolean): void;
  /** Hears how many steps have been dealt with, and how many there are so far. */
  onProgress?(done: number, total: number): void;
}

/** The samples of one time. A series' `labels` are one object throughout a page. */
export interface Instant {
  time: string;
  samples: { labels: Labels; value: number | null }[];
}

/** Prometheus refuses more than 11,000 points for one series. */
const MOST_STEPS = 10_000;
const FIRST_STEPS = 64;
const [PAGE_SAMPLES, BATCH_SAMPLES] = [200_000, 1000];
const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [500, 10_000];
/** How long an outage is waited out when there is no following. */
const PATIENCE_MS = 300_000;
/** To fall behind by more than this is to have history again. */
const BACKLOG_MS = 60_000;
/** The clock is read again this often, since it may be set, or the machine may sleep. */
const LONGEST_WAIT_MS = 60_000;
const MOST_WARNINGS = 100;

/** The series' samples by step. A server that answers with other times has them put in the nearest. */
function* byStep(series: Series[], first: number, step: number): Generator<Instant, never> {
  const cursors = series.map((each) => ({ labels: labelFields(each.metric), points: pointsOf(each), at: 0 }));
  for (let n = first; ; n++) {
    const samples: Instant['samples'] = [];
    for (const cursor of cursors) {
      const stepAt = (at: number): number => Math.round((1000 * cursor.points[at]?.[0]) / step);
      while (stepAt(cursor.at) < n) cursor.at++;
      if (stepAt(cursor.at) === n)
        samples.push({ labels: cursor.labels, value: sampleValue(cursor.points[cursor.at][1]) });
    }
    yield { time: timeText(n * step), samples };
  }
}

/** Steps are numbered from 1970, so that every run asks for the same times. */
export class Pages {
  private next: number;
  private size = FIRST_STEPS;
  private replaying = true;
  /** Whether the query has ever worked, and whether its latest page had samples. */
  private answered = false;
  private found = true;
  private outage?: { since: number; waitMs: number };
  private readonly warned = new Set<string>();

  constructor(
    private readonly paging: Paging,
    private readonly signal: AbortSignal,
  ) {
    this.next = Math.ceil(paging.start / paging.step);
  }

  /** The steps that have samples, a few at a time. It reads on only when asked, and `signal` ends it with an error. */
  async *instants(): AsyncGenerator<Instant[]> {
    const { step, follow, onProgress } = this.paging;
    let seen = false;
    /** Progress counts from the first samples, since `start` may be long before them. */
    let first: number | undefined;
    for (;;) {
      // The first page is asked for even if it is not due, to try the query and to read the server's clock.
      if (this.answered) await this.untilDue();
      const due = this.latest() + 1 - this.next;
      const count = Math.min(this.size, due);
      const series = await this.fetch(count);
      if (!series) continue;
      const latest = this.latest();
      if (count > 1 && (latest - this.next) * step > BACKLOG_MS) this.replay(true);
      const end = Math.min(this.next + count, latest + 1);
      const perBatch = Math.ceil(BATCH_SAMPLES / (series.length || 1));
      const instants = byStep(series, this.next, step);
      while (this.next < end) {
        const batch = Array.from({ length: Math.min(perBatch, end - this.next) }, () => instants.next().value);
        const filled = batch.filter(({ samples }) => samples.length);
        if (filled.length) first ??= this.next;
        this.next += batch.length;
        if (first !== undefined) onProgress?.(this.next - first, latest + 1 - first);
        if (filled.length) yield filled;
      }
      seen ||= series.length > 0 || count <= 0;
      // Steps that came due meanwhile are no history, or a short step might never be caught up with.
      if (this.next <= latest && (count < due || (latest - this.next) * step > BACKLOG_MS)) continue;
      if (!follow) break;
      if (count > 0) this.noteFound(series.length > 0);
      this.replay(false);
    }
    if (!seen) this.noteFound(false);
    this.replay(false);
  }

  /** The last step whose samples have all arrived. */
  private latest(): number {
    const { endpoint, offset, step } = this.paging;
    return Math.floor((endpoint.now() - offset) / step);
  }

  private async untilDue(): Promise<void> {
    const { endpoint, offset, step } = this.paging;
    for (let wait; (wait = this.next * step + offset - endpoint.now()) > 0;)
      await setTimeout(Math.min(wait, LONGEST_WAIT_MS), undefined, { signal: this.signal });
  }

  /** The series of the next steps, or nothing if they have to be asked for again. */
  private async fetch(count: number): Promise<Series[] | undefined> {
    const { endpoint, query, step } = this.paging;
    const range = { start: this.next * step, end: (this.next + Math.max(0, count - 1)) * step, step };
    let result: RangeResult;
    try {
      result = await queryRange(endpoint, query, range, this.signal);
    } catch (error) {
      return this.waitOut(error);
    }
    if ('failure' in result) {
      this.size = Math.max(1, count >> 2);
      if (count > 1) return undefined;
      if (result.failure.code !== 'query' || !this.answered) return this.waitOut(result.failure);
      // A query may fail at some times only, as a join does while a series has a twin.
      this.warn(`${result.failure.message}; the steps at which it fails are skipped`);
      return [];
    }
    if (this.outage) this.paging.onNotice({ kind: 'recovered', message: `${endpoint.name} answers again` });
    [this.answered, this.outage] = [true, undefined];
    for (const warning of result.warnings) this.warn(`${endpoint.name} warns: ${warning}`);
    if (result.series.some(({ histograms }) => histograms))
      this.warn('native histograms are left out. Query their histogram_quantile, histogram_count or the like.');
    this.size = Math.ceil(Math.min(MOST_STEPS, 2 * this.size, PAGE_SAMPLES / result.series.length));
    return result.series;
  }

  /** Once the query has worked, even a refused login or a strange answer may be only a proxy's restart. */
  private async waitOut(error: unknown): Promise<undefined> {
    const { follow, onNotice } = this.paging;
    if (!(error instanceof PrometheusError) || error.code === 'query') throw error;
    if (!this.answered && (!follow || error.code !== 'unavailable')) throw error;
    if (!this.outage) onNotice({ kind: 'outage', message: `${error.message}; trying again` });
    const outage = (this.outage ??= { since: performance.now(), waitMs: FIRST_RETRY_MS });
    if (!follow && performance.now() - outage.since > PATIENCE_MS) throw error;
    await setTimeout(outage.waitMs, undefined, { signal: this.signal });
    outage.waitMs = Math.min(2 * outage.waitMs, LONGEST_RETRY_MS);
    return undefined;
  }

  private replay(replaying: boolean): void {
    if (replaying !== this.replaying) this.paging.onReplay((this.replaying = replaying));
  }

  private noteFound(found: boolean): void {
    const { endpoint, query, onNotice } = this.paging;
    if (this.found && !found)
      onNotice({ kind: 'warning', message: `${endpoint.name} has no series for ${show(query)}` });
    this.found = found;
  }

  private warn(message: string): void {
    if (this.warned.has(message)) return;
    if (this.warned.size >= MOST_WARNINGS) this.warned.clear();
    this.warned.add(message);
    this.paging.onNotice({ kind: 'warning', message });
  }
}
