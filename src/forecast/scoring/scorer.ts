// The last stage, where every chain and every blend ends. A scorer holds each forecast until its row comes, has it
// scored (surprise.ts), gives the next ones their intervals (intervals.ts), and has the record written (record.ts).
import type { Outlook } from '../blend/member.js';
import { AdjustedOutlook, frozen, type FrozenOutlook, thawed } from '../blend/outlooks.js';
import type { Position } from '../../feed/calendar/position.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import { between, saturate } from '../../numbers.js';
import type { Forecast, Model, Step } from '../../records.js';
import type { Window } from '../../feed/rows/lagger.js';
import { Attachments, type SavedAttachments } from '../../state/attachments.js';
import { crossingOf, type Limit } from '../questions/crossing.js';
import type { Prospect } from '../questions/errors-together.js';
import { Intervals, type SavedIntervals } from './intervals.js';
import { type ModelFacts, Provenance, setProvenance } from './provenance.js';
import { Outcome, recordOf } from './record.js';
import { type Coverage, coverageOf, type ScoreSettings } from './score-options.js';
import { type Limits, Spread, within } from './spread.js';
import { type SavedSurprise, Surprise } from './surprise.js';

export interface ScorerPlan {
  settings: ScoreSettings;
  /** What each record's `crossing` is of, if it has one. */
  limit?: Limit;
  /** Whether it scores one chain: then there is no `min` unasked, and every step's errors are treated alike. */
  plain: boolean;
}

/** One row, as a scorer needs it. */
export interface ScoredRow {
  window: Window;
  past: HistoryView;
  /** Counts the ticks by which forecasts find their rows. */
  position: Position;
  /** The steps that are forecast, and how many of them its record shows: fewer, if the feed closes meanwhile. */
  horizon: number;
  shown: number;
}

/** The share of an interval that a forecast's own distribution speaks for, and how far below and above it that reaches. */
type OwnInterval = [share: number, below: number, above: number];

export interface SavedScorer {
  mse: number;
  scored: number;
  negative: boolean;
  pending: FrozenOutlook | null;
  serial: number;
  tick: number;
  echo: number;
  own?: OwnInterval;
  surprise: SavedSurprise;
  intervals: SavedIntervals[];
  attachments: SavedAttachments;
}

export class Scorer {
  readonly intervals: Intervals;
  attachments: Attachments;
  private readonly surprise = new Surprise();
  private mse = 0;
  private scored = 0;
  /** Whether the series has ever been negative. */
  private negative = false;
  /** The forecast that waits for its row: its value, that row's serial and tick, and the allowance for earlier anomalies. */
  private pending: Outlook | null = null;
  private value = NaN;
  private serial = NaN;
  private tick = NaN;
  private echo = 0;
  private own: OwnInterval = [0, 0, 0];
  private limits: Limits;
  private readonly coverage: Coverage;
  /** Written over at each row: what became of its forecast, and the latest outlook's values within the limits. */
  private readonly outcome = new Outcome();
  private readonly values = [NaN];

  constructor(
    private readonly plan: ScorerPlan,
    private readonly facts: ModelFacts,
    saved?: SavedScorer,
  ) {
    this.coverage = coverageOf(plan.settings);
    this.intervals = new Intervals(this.coverage, saved?.intervals, plan.plain);
    this.attachments = new Attachments(saved?.attachments);
    if (saved) this.restore(saved);
    this.limits = this.findLimits();
  }

  /** The forecast of the row with this serial; NaN if none waits for it. */
  expected(serial: number): number {
    return this.serial === serial ? this.value : NaN;
  }

  /** The tick that the waiting forecast is of. */
  get expectedTick(): number {
    return this.tick;
  }

  /** Takes a forecast of this very row, made from what came before it, where none was made a row earlier. */
  expect(outlook: Outlook | null, { past, position }: ScoredRow): void {
    this.hold(this.bounded(outlook, 1, past), past.count, position.tick, outlook && this.spreadOf(outlook, position));
  }

  /** Moves the waiting forecast, for a row that came at another time than it was made for. */
  shift(amount: number, past: HistoryView): void {
    const { pending } = this;
    if (!pending || !amount) return;
    const cause = { input: past.layout.series[this.facts.series], lag: 0, name: 'absent rows' };
    this.value = within(this.value + amount, this.limits);
    this.pending = new AdjustedOutlook(pending, [this.value], cause);
  }

  /**
   * Scores a row, and writes its record, with `outlook` as the forecasts of the rows to come. When a better forecaster
   * takes over, `errorsKept` says how many of the errors so far still count.
   */
  finish(row: ScoredRow, outlook: Outlook | null, model: Model, errorsKept = Infinity): Forecast {
    const { window, past, position } = row;
    // A saved forecast may be from before `min` or `max` was given.
    const { min, max } = this.plan.settings;
    if (this.serial === past.count && (this.value > max || this.value < (min ?? -Infinity)))
      this.expect(this.pending, row);
    const predicted = this.serial === past.count ? this.pending : null;
    const factor = this.intervals.factorAt(position.tick);
    const { outcome } = this;
    this.score(row, this.expected(past.count), factor);
    if (outcome.actual < 0 && !this.negative && !past.isStray(this.facts.series)) {
      this.negative = true;
      this.limits = this.findLimits();
    }
    if (errorsKept < Infinity) this.intervals.forgetAllBut(errorsKept);
    const next = this.bounded(outlook, row.horizon, past);
    const spread = outlook && this.spreadOf(outlook, position);
    this.hold(next, past.count + 1, position.tickAt(1), spread);
    const calendar = window.time === undefined ? null : window.position;
    const { values, limits, plan } = this;
    if (next) this.intervals.enter(values, position);
    const steps = spread ? spread.stepsOf(values, row.shown, calendar, limits) : [];
    const record = recordOf(window, this.facts.key, outcome, steps, model);
    if (plan.limit && spread)
      record.crossing = crossingOf(
        { values, steps: row.shown, spread, limits, clock: position },
        plan.limit,
        plan.settings.level,
        calendar,
      );
    return setProvenance(
      record,
      new Provenance(this.facts, this.attachments, past, window.position, predicted, next, factor),
    );
  }

  /** The steps of an outlook as a record would have them, and all that is known of their errors. It changes nothing. */
  foresee(
    outlook: Outlook,
    steps: number,
    clock: Position,
    calendar: Position | null,
    coverage: Coverage,
  ): { next: Step[]; prospect: Prospect } {
    const { limits } = this;
    const values = Array.from({ length: steps }, (_, i) => within(outlook.valueAt(i + 1), limits));
    const spread = this.spreadOf(outlook, clock, coverage);
    return {
      next: spread.stepsOf(values, steps, calendar, limits),
      prospect: { values, steps, spread, limits, clock },
    };
  }

  private spreadOf(outlook: Outlook, clock: Position, coverage = this.coverage): Spread {
    return new Spread(outlook, this.intervals.summarise(coverage), clock, coverage);
  }

  private score({ past, position: { tick } }: ScoredRow, predicted: number, factor: number): void {
    const { intervals, limits, outcome } = this;
    const { series } = this.facts;
    const actual = past.raw(series, 0);
    const known = !Number.isNaN(actual - predicted);
    const error = known ? saturate(actual - predicted) : NaN;
    const score = known ? this.surprise.score(past, series, error, factor * intervals.scale, this.echo) : NaN;
    const { own } = this;
    const share = own[0];
    const rest = share < 1 ? (1 - share) * factor * intervals.radius : 0;
    const bounded = !Number.isNaN(predicted + rest);
    const stray = past.isStray(series);
    if (known) this.mse = between(this.mse, saturate(error * error), 1 / ++this.scored);
    intervals.learn(tick, stray ? NaN : actual, predicted, factor);
    outcome.actual = actual;
    outcome.predicted = predicted;
    outcome.lower = bounded ? within(predicted + Math.min(0, saturate(share * own[1] - rest)), limits) : NaN;
    outcome.upper = bounded ? within(predicted + Math.max(0, saturate(share * own[2] + rest)), limits) : NaN;
    outcome.error = error;
    outcome.mse = this.scored > 0 ? this.mse : NaN;
    outcome.score = score;
    outcome.anomaly = stray || score > this.plan.settings.anomalyThreshold;
  }

  /** Keeps the outlook that was last bounded. */
  private hold(outlook: Outlook | null, serial: number, tick: number, spread: Spread | null): void {
    const { own, coverage } = this;
    own[0] = spread ? spread.shareAt(1) : 0;
    own[1] = spread && own[0] > 0 ? spread.ownOffsetAt(1, -coverage.score) : 0;
    own[2] = spread && own[0] > 0 ? spread.ownOffsetAt(1, coverage.score) : 0;
    this.value = outlook ? this.values[0] : NaN;
    this.pending = outlook;
    this.serial = serial;
    this.tick = tick;
    this.echo = outlook && this.surprise.echoes.length > 0 ? this.surprise.echoIn(outlook, serial) : 0;
  }

  private findLimits(): Limits {
    const { min, max } = this.plan.settings;
    return [min ?? (!this.plan.plain && !this.negative && max >= 0 ? 0 : -Infinity), max];
  }

  /** Sets `values` to an outlook's first steps, within the limits, and gives the outlook that explains them. */
  private bounded(outlook: Outlook | null, steps: number, past: HistoryView): Outlook | null {
    if (!outlook) return null;
    const { values } = this;
    let changed = false;
    for (let step = 1; step <= steps; step++) {
      const value = outlook.valueAt(step);
      values[step - 1] = within(value, this.limits);
      changed ||= values[step - 1] !== value;
    }
    if (!changed) return outlook;
    const cause = { input: past.layout.series[this.facts.series], lag: 0, name: 'bounds' };
    return new AdjustedOutlook(outlook, values.slice(0, steps), cause);
  }

  save(): SavedScorer {
    const { mse, scored, negative, pending, serial, tick, echo, own, surprise } = this;
    const [intervals, attachments] = [this.intervals.save(), this.attachments.save()];
    return {
      mse,
      scored,
      negative,
      pending: frozen(pending),
      serial,
      tick,
      echo,
      own,
      surprise,
      intervals,
      attachments,
    };
  }

  private restore({
    mse,
    scored,
    negative,
    pending,
    serial,
    tick,
    echo,
    own = [0, 0, 0],
    surprise,
  }: SavedScorer): void {
    Object.assign(this, {
      mse,
      scored,
      negative,
      pending: thawed(pending),
      value: pending?.value ?? NaN,
      serial,
      tick,
      echo,
      own,
    });
    Object.assign(this.surprise, surprise);
  }
}
