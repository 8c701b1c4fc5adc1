// What the commands on files share: a file's events become rows and go through a pipeline, no faster than standard
// output is read.
import { fstatSync } from 'node:fs';
import { basename } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { type OperatorFunction, Subject } from 'rxjs';
import { isDayNumber } from '../../connectors/files/day-numbers.js';
import type { FileRow } from '../../connectors/files/index.js';
import type { TableOptions } from '../../connectors/files/reading.js';
import { openTable, type Table } from '../../connectors/files/table.js';
import { SlantsError } from '../../src/errors.js';
import { savedTimes } from '../../src/feed/events/saved-times.js';
import { impliedTarget, type SeriesNames } from '../events/row-stage.js';
import { messageOf, UsageError } from '../failure.js';
import { checkEventFlags, type EventFlags } from '../flags/events.js';
import { type InputFlags, tableOptions } from '../flags/input.js';
import { checkInput, type PrometheusFlags } from '../flags/prometheus.js';
import { checkOutputs } from '../output/output-file.js';
import { Stdout } from '../output/stdout.js';
import { count, say, wipeLine } from '../output/terminal.js';
import { QueryInput } from '../prometheus/query-input.js';
import { columnOptions, type Feed, onlySeries, valueColumn } from './feed.js';
import { fileRows } from './file-rows.js';
import { Progress } from './progress.js';
import { StateFile } from './state-file.js';
import { Stop } from './stop.js';
import { Warnings } from './warnings.js';

export interface RunFlags extends InputFlags, EventFlags, PrometheusFlags {
  state?: string;
  skip?: boolean;
  saveEvery?: number;
  model?: string;
  report?: string;
  quiet?: boolean;
}

/** The longest stretch of work between looks at signals, the progress bar and the output. */
const SLICE_MS = 50;
const ROWS_BETWEEN_CLOCK_READS = 16;
/** How long a stalled reader is given to take the last records after a signal. */
const GRACE_MS = 3000;

export class Run {
  readonly stop = new Stop();
  readonly stdout = new Stdout(() => this.stop.request('closed-pipe'));
  readonly warnings: Warnings;
  readonly stateFile?: StateFile;
  /** The input, if it is no file. */
  readonly query?: QueryInput;
  /** Whether the rows have no end of their own: they come from a pipe, a terminal or a query that is followed. */
  live = false;
  /** Whether the input has been read to its end. */
  ended = false;
  private rows = 0;
  private savedAt = 0;

  /** With `follow`, a query is read on after its history. */
  constructor(
    private readonly file: string | undefined,
    private readonly flags: RunFlags,
    { follow = false } = {},
  ) {
    checkInput(file, flags);
    checkEventFlags(flags);
    if (flags.saveEvery && flags.state === undefined) throw new UsageError('--save-every needs --state');
    checkOutputs(file, { '--state': flags.state, '--model': flags.model, '--report': flags.report });
    this.warnings = new Warnings(file === '-' ? 'standard input' : (file ?? (flags.query as string)), () => this.live);
    if (flags.state !== undefined) this.stateFile = new StateFile(flags.state);
    if (file === undefined)
      this.query = new QueryInput(flags, follow, flags.skip === false ? undefined : this.stateFile?.state);
  }

  /** What a report calls the input. */
  get title(): string {
    return this.query ? this.warnings.file : basename(this.warnings.file);
  }

  /** Whether the rows that are passing are history; nothing for a pipe, which may have either. */
  get replaying(): boolean | undefined {
    return this.query?.replaying ?? (this.live ? undefined : !this.ended);
  }

  /** Whether rows were skipped as already learned, wait in an open step, or are not yet due. A run may then end with no record. */
  get nothingNew(): boolean {
    const hasWaited = this.query !== undefined && (this.stop.interrupted || this.stateFile?.existed === true);
    return hasWaited || this.warnings.has('already-learned') || this.warnings.has('open-step');
  }

  /** The file, which must have the series that are named; nothing if a signal comes before its first row. */
  async open(given: SeriesNames, need: { needsTarget: true }): Promise<Feed<string> | undefined>;
  async open(given: SeriesNames, need?: { needsTarget: boolean }): Promise<Feed | undefined>;
  async open(given: SeriesNames, { needsTarget } = { needsTarget: false }): Promise<Feed | undefined> {
    const { flags } = this;
    const named = { ...given, target: given.target ?? (needsTarget ? impliedTarget(flags) : undefined) };
    const table = this.query
      ? this.query.open(named.target, !needsTarget, this.stop.signal)
      : await this.openTable(columnOptions(named, flags, needsTarget), !needsTarget && flags.key === undefined);
    if (this.query) this.live = this.query.follow;
    if (!table) return undefined;
    // A table may bring its own key, which from here on is as if it had been given.
    flags.key = table.key;
    this.warnings.unit = table.unit;
    const target = named.target ?? (needsTarget ? onlySeries(table, flags) : undefined);
    const value = valueColumn(table, flags);
    if (flags.series === undefined) this.warnings.losses.wanted = { column: target };
    else if (target !== undefined)
      this.warnings.losses.wanted = { column: value ?? flags.series, series: { column: flags.series, name: target } };
    return { table, time: table.time, value, target, names: { ...named, target } };
  }

  private async openTable(columns: TableOptions, keyless: boolean): Promise<Table | undefined> {
    const { file = '-', flags } = this;
    const options = { ...tableOptions(flags, keyless), ...columns, onNotice: this.warnings.ofFile };
    // A state that has learned such times as counts goes on with counts.
    const isCount = (time: unknown): boolean => typeof time === 'number' && isDayNumber(time);
    if (this.stateFile && savedTimes(this.stateFile.state).some(isCount)) options.dayNumbers ??= false;
    try {
      const table = await openTable(file === '-' ? process.stdin : file, this.warnings.file, options, this.stop.signal);
      this.live = table.input.size === undefined && !(file === '-' && fstatSync(0).isFile());
      return this.stop.cause ? undefined : table;
    } catch (error) {
      if (this.stop.cause) return undefined;
      throw error;
    }
  }

  /** Sends the rows through `pipeline` and saves the state. `noProgress` is for output that goes to the terminal. */
  async feed<T>(
    feed: Feed,
    pipeline: OperatorFunction<FileRow, T>,
    take: (value: T) => void,
    noProgress = false,
  ): Promise<void> {
    const { table } = feed;
    const rows = new Subject<FileRow>();
    const { query } = this;
    const { quiet } = this.flags;
    // Following writes few lines, and a long history comes before them.
    const progress = new Progress(
      table.input,
      process.stderr.isTTY && !quiet && (!noProgress || query?.follow === true),
    );
    if (query?.follow) {
      query.onCaughtUp = () => {
        progress.stop();
        if (!quiet) say(`Read ${count(this.rows, 'sample')} of history, and now following.`);
      };
    }
    let failure: { error: unknown } | undefined;
    const fail = (error: unknown): void => void (failure ??= { error });
    const raise = (): void => {
      if (failure) throw this.explained(failure.error);
    };
    const next = (value: T): void => {
      try {
        if (noProgress) wipeLine();
        take(value);
      } catch (error) {
        fail(error);
      }
    };
    rows
      .pipe(fileRows(feed, this.flags, this.stateFile?.state, this.warnings), pipeline)
      .subscribe({ next, error: fail });
    raise();
    try {
      await this.pump(table, progress, (row) => (rows.next(row), raise()));
      rows.complete();
      raise();
      this.ended = !this.stop.cause;
      await this.stop.during(this.stdout.flush());
      this.requireMostUsed();
    } catch (error) {
      await this.stop.during(this.stdout.flush().catch(() => {}));
      this.keepAfterFailure(error);
      throw error;
    } finally {
      progress.stop();
    }
    if (this.stop.cause !== 'closed-pipe' || this.live) this.stateFile?.save();
  }

  /** Ends a run that has not failed. A signal is the ordinary end of a live feed, but leaves a file unfinished. */
  async finish(summary: () => string): Promise<void> {
    await this.stop.during(this.stdout.flush());
    if (this.stop.interrupted) await Promise.race([this.stdout.flush(), setTimeout(GRACE_MS)]);
    if (this.stdout.closed) return;
    this.warnings.sayCounts();
    if (!this.flags.quiet) say(summary());
    if (!this.stop.interrupted || this.live) return;
    say(`Stopped by ${this.stop.cause} after ${count(this.rows, 'row')}, at ${this.warnings.place}.`);
    process.exitCode = this.stop.exitCode;
  }

  /** The error for an input that gave no result. The warnings' counts are said first, since they may explain it. */
  failure(reason: string): Error {
    this.warnings.sayCounts();
    return new Error(`${this.warnings.file}: ${reason}`);
  }

  private requireMostUsed(): void {
    const { fault } = this.warnings.losses;
    if (fault && !this.stdout.closed) throw this.failure(fault);
  }

  private async pump({ batches, input }: Table, progress: Progress, send: (row: FileRow) => void): Promise<void> {
    const { stop, stdout, warnings } = this;
    let bytesBefore = 0;
    try {
      for await (const { rows, lines } of batches) {
        for (let at = 0; at < rows.length;) {
          const due = performance.now() + SLICE_MS;
          do {
            warnings.line = lines[at];
            warnings.losses.noteRow(rows[at], lines[at]);
            send(rows[at++]);
            this.rows++;
          } while (at < rows.length && !stdout.full && (at % ROWS_BETWEEN_CLOCK_READS || performance.now() < due));
          await stop.during(stdout.flush());
          await progress.update(this.rows, bytesBefore + ((input.bytesRead - bytesBefore) * at) / rows.length);
          await setImmediate();
          if (stop.cause) return;
          this.saveIfDue();
        }
        bytesBefore = input.bytesRead;
      }
    } catch (error) {
      // Stopping closes the input, which ends a read that is waiting with an error.
      if (!stop.cause) throw error;
    }
  }

  private saveIfDue(): void {
    if (this.rows - this.savedAt < (this.flags.saveEvery ?? Infinity)) return;
    this.stateFile?.save();
    this.savedAt = this.rows;
  }

  /** A mended file can be run again from the old state. A live feed's rows are gone, so what they taught is kept. */
  private keepAfterFailure(error: unknown): void {
    const { stateFile } = this;
    const cause = (error as Error).cause;
    if (!stateFile || this.rows === 0 || (cause instanceof SlantsError && cause.code === 'state')) return;
    if (this.live) {
      stateFile.save();
      say(`note: ${stateFile.path} has been saved, with the ${count(this.rows, 'row')} before the failure`);
    } else if (this.savedAt) say(`note: ${stateFile.path} holds the first ${count(this.savedAt, 'row')}`);
    else say(`note: ${stateFile.path} is left as it was before this run`);
  }

  /** The model's refusal, with the file or the line that it is about. */
  private explained(error: unknown): unknown {
    if (!(error instanceof SlantsError) || error.code === 'option') return error;
    if (error.code === 'state' && this.stateFile) return this.stateFile.refusal(error);
    const { file, line, place } = this.warnings;
    return line ? new Error(`${file}, ${place}: ${messageOf(error)}`, { cause: error }) : error;
  }
}
