// The one wiring behind slants, blend, seasonal and their kin. A row becomes a window (rows/) and is judged by the
// guard (guard/). Each target's members learn it, their blend forecasts (blend/), and a scorer writes the record
// (scoring/). The operators differ only in their plan (plan.ts), which says who the members are.
import { requireKnownRanges } from '../slants/basis/spline-options.js';
import type { Asking, Observation } from './blend/member.js';
import { Position } from '../feed/calendar/position.js';
import { History, type SavedHistory } from '../feed/guard/history.js';
import type { HistoryView } from '../feed/guard/history-view.js';
import { LIMITS } from '../limits.js';
import { clamp } from '../numbers.js';
import type { Forecast, Row } from '../records.js';
import { Lagger, type SavedLagger, type Window } from '../feed/rows/lagger.js';
import { Attachments } from '../state/attachments.js';
import { needsDates, stepsWithin, ticksIn } from './horizon.js';
import { Guest, type Host, type SavedGuest } from './members/guest.js';
import type { SeriesMember } from './members/series.js';
import { type ForecasterPlan, membersOf } from './plan.js';
import { type SavedSplineModel, SplineModel } from './splines/spline-model.js';
import { type SavedTarget, Target } from './target.js';

export interface SavedForecaster {
  lagger: SavedLagger;
  history: SavedHistory;
  models: SavedSplineModel[];
  targets: SavedTarget[];
  answering?: ForecasterPlan['answering'];
}

export class Forecaster {
  readonly lagger: Lagger;
  readonly history: History;
  /** These grow by copying, since a list that is pushed to holds spare room in every key. */
  private readonly models: readonly SplineModel[] = [];
  targets: readonly Target[] = [];

  constructor(
    readonly plan: ForecasterPlan,
    saved?: SavedForecaster,
    readonly key?: string,
  ) {
    this.lagger = new Lagger(plan.lagger, saved?.lagger, key);
    const { layout } = this.lagger;
    this.history = new History(plan.spline.history + layout.reach, plan.spline.guard, saved?.history, plan.own?.known);
    const own = (target: number): SeriesMember | undefined => this.targets[target].own;
    for (const [i, model] of plan.models.entries())
      this.models = this.models.concat(new SplineModel(model, layout, own, this.models[0], saved?.models[i]));
    for (const target of saved?.targets ?? []) this.addTarget(target);
    if (this.history.count > 0) for (const target of this.targets) target.own?.catchUp(this.latest(1, null));
  }

  /** The users' members. */
  get guests(): Guest[] {
    return this.targets.flatMap(({ blend }) => blend.members.filter((member) => member instanceof Guest));
  }

  /** A record for each target. A row that is refused changes nothing. */
  push(row: Row, host?: Host): Forecast[] {
    return this.advance(this.lagger.push(row), { row, host });
  }

  advance(window: Window, source: Observation['source']): Forecast[] {
    const { history, plan, lagger } = this;
    const { layout, known } = window;
    if (history.count === layout.reach) requireKnownRanges(plan.lagger.operator, plan.spline, layout.series);
    const past = history.push(window, 0, lagger.warnings);
    while (this.targets.length < layout.targets.length) this.addTarget();
    const { targets } = this;
    this.guessMissing(past);
    // An input that set a record and threw the forecast was a stray too small for the fence. It would bend its curve.
    if (history.followsRecord(layout.reach) && targets.some((target) => target.overreacted(past))) history.passOver();

    const position = plan.plain ? new Position(past.count) : window.position;
    const horizon = typeof plan.horizon === 'number' ? plan.horizon : this.ticksOf(plan.horizon, window);
    const shown = typeof plan.horizon === 'number' ? horizon : stepsWithin(horizon, window.position);
    const row = { window, past, history, position, horizon, shown, known, source, trouble: 0, question: null };
    for (const target of targets) {
      target.meet(row);
      row.trouble = Math.max(row.trouble, target.blend.trouble);
    }
    for (const target of targets) target.blend.learn(row);
    return targets.map((target) => target.finish(row));
  }

  /** The latest row, to forecast so many steps from again. */
  latest(horizon: number, question: Asking | null): Observation {
    const { plan, history, lagger } = this;
    const past = history.past(lagger.layout);
    const position = plan.plain ? new Position(past.count) : lagger.calendar.latest;
    return { past, history, position, horizon, known: [], source: null, trouble: 0, question };
  }

  /** The ticks in a horizon that is a duration. Until two rows have shown the step, one. */
  private ticksOf(duration: string, { position, index }: Window): number {
    const { plan, lagger } = this;
    const ticks = ticksIn(duration, position);
    if (Number.isNaN(ticks) && position.timeAt(1) !== undefined) throw needsDates(plan.lagger.operator, duration);
    const limit = plan.plain ? LIMITS.splineHorizon : LIMITS.horizon;
    if (ticks > limit)
      lagger.warnings.add(
        'long-horizon',
        index,
        `a horizon of ${duration} is ${ticks} rows, so only ${limit} are forecast`,
      );
    return Math.min(ticks, limit) || 1;
  }

  private addTarget(saved?: SavedTarget): void {
    const { plan, models, key, targets, history } = this;
    const { layout } = this.lagger;
    const series = layout.targets[targets.length];
    const rowsNeeded = (): number =>
      models.length > 0 && models[0].rowsNeeded > 0
        ? models[0].rowsNeeded + Math.max(0, layout.reach - history.count)
        : 0;
    const { forgetting, periods } = plan;
    const facts = { series, target: targets.length, key, forgetting, periods, rowsNeeded };
    this.targets = targets.concat(new Target(plan.target, membersOf(plan, models), facts, saved));
  }

  /** A missing or wild target's best stand-in, as an input of later rows, is its forecast. */
  private guessMissing(past: HistoryView): void {
    const { targets } = past.layout;
    for (let target = 0; target < targets.length; target++) {
      const series = targets[target];
      if (!Number.isNaN(past.trusted(series, 0))) continue;
      const expected = this.targets[target].scorer.expected(past.count);
      if (!Number.isNaN(expected)) this.history.guess(series, clamp(expected, past.low(series), past.high(series)));
    }
  }

  /**
   * Takes over what users' members and later operators remember of a model that was saved with other options, if its
   * target is the same. `guests` names the members that it had.
   */
  inherit({ lagger, targets }: SavedForecaster, guests: readonly string[]): void {
    const { layout } = this.lagger;
    this.targets.forEach(({ scorer }, i) => {
      if (lagger.series[i] !== layout.series[layout.targets[i]] || !targets[i]) return;
      // Confirmed terms are of the old model's inputs and lags.
      const { confirmTerms, ...rest } = targets[i].scorer.attachments;
      scorer.attachments = new Attachments(rest);
      for (const guest of this.guests.filter(({ name }) => guests.includes(name)))
        guest.adopt(targets[i].blend.members.at(guests.indexOf(guest.name) - guests.length) as SavedGuest);
    });
  }

  save(): SavedForecaster {
    return {
      lagger: this.lagger.save(),
      history: this.history.save(),
      models: this.models.map((model) => model.save()),
      targets: this.targets.map((target) => target.save()),
      answering: this.plan.answering,
    };
  }
}
