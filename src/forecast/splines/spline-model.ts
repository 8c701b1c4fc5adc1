// The spline models, as members of a blend. Each is the chain's stages with one forgetting (memory.ts). memories.ts
// says which there are, and this file how much work each does.
import type { Member, MemberPlan, Observation, Outlook, Seat } from '../blend/member.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Layout } from '../../feed/rows/layout.js';
import { LASSO_PACE } from '../../slants/solver/learner.js';
import type { SeriesMember } from '../members/series.js';
import { Memory, type MemoryPlan, type SavedMemory } from './memory.js';
import { OffsetOutlook, Offsets, type SavedOffsets } from './offsets.js';
import { Reach } from './reach.js';
import { isTrouble, type SavedSleep, Sleep } from './sleep.js';

/** Fits with less weight than this are refitted this many times less often. */
const WEAK = { weight: 0.03, slowness: 4 };
/** A refit costs about the square of the terms, so a model with more than this many refits less often in proportion. */
const LARGE_MODEL = 48;
/** The seasons follow what changes quickly, so a model of the offsets from them is refitted this much less often. */
const OFFSETS_SLOWNESS = 3;
/** The longest memory keeps no moments while its fits all have less weight than this, and counts as weak. */
const MINOR = 0.15;
/** Up to this many rows, a shorter memory would be much the same as the longest. */
const YOUNG_ROWS = 150;
/** A refit of a minor model gathers all the rows again, so it waits for this share of them to be new. */
const GATHERING = 0.4;
/** The pace is set again after this many rows. */
const PACE_ROWS = 8;

export interface SplineModelPlan {
  /** The plan of a memory whose moments serve so many steps, and the furthest step that one may. */
  memoryTo(horizon: number): MemoryPlan;
  reach: number;
  /** The rows that it is rebuilt from, and that it waits for. */
  history: number;
  warmup: number;
  /** Of its members: the lasso's, then each ridge regression's. */
  names: readonly string[];
  /** The target's values, its offsets from its seasons while it has any, or either as the case may be. */
  learns: 'values' | 'offsets' | 'either';
  /** Whether it may sleep while it adds nothing, and whether its refits may be spared. */
  sleeps: boolean;
  thrifty: boolean;
}

export interface SavedSplineModel {
  memory: SavedMemory | null;
  /** The steps that its moments serve. */
  horizon: number;
  reach?: Reach;
  offsets?: SavedOffsets;
  sleep?: SavedSleep;
}

/** A range that was given for the target is not that of its offsets. */
function withoutTargetRange(plan: MemoryPlan, { series, targets }: Layout): MemoryPlan {
  const range = plan.spline.range.filter(([name]) => name !== series[targets[0]]);
  return Object.assign({}, plan, { spline: Object.assign({}, plan.spline, { range }) });
}

const hasWeight = (seats: readonly Seat[], anchor: number): boolean =>
  seats.some(({ weights }) => weights[anchor] >= WEAK.weight);

/** One kind of a model's fits, for one target. */
class SplineMember implements Member {
  constructor(
    private readonly model: SplineModel,
    private readonly target: number,
    private readonly kind: number,
  ) {}

  get reach(): number {
    return this.model.reach;
  }

  learn(row: Observation): void {
    this.model.learn(row);
  }

  forecast(row: Observation): Outlook | null {
    return this.model.forecast(row, this.target, this.kind);
  }

  save(): null {
    return null;
  }
}

export class SplineModel {
  /** Null while it sleeps. */
  private memory: Memory | null;
  private memoryPlan: MemoryPlan;
  private readonly lone: Reach;
  private offsets: Offsets | undefined = undefined;
  private readonly sleep: Sleep;
  /** By kind of fit: its seat in each target's blend. */
  private readonly seats: Seat[][];
  private readonly keep: number;
  /** The serial of the latest row that was learned. */
  private learned = NaN;

  constructor(
    private readonly plan: SplineModelPlan,
    layout: Layout,
    /** The forecaster of a target's own past, once there is that target. */
    private readonly own: (target: number) => SeriesMember | undefined,
    /** The model of the longest memory, unless this is it. */
    private readonly earlier: SplineModel | undefined,
    saved?: SavedSplineModel,
  ) {
    this.memoryPlan = plan.memoryTo(saved?.horizon ?? 1);
    const suited = saved?.offsets ? withoutTargetRange(this.memoryPlan, layout) : this.memoryPlan;
    this.memory = saved?.memory ? new Memory(suited, { memory: saved.memory, layout }) : null;
    this.sleep = Object.assign(new Sleep(), saved?.sleep);
    this.lone = Object.assign(new Reach(), saved?.reach);
    this.seats = plan.names.map(() => []);
    this.keep = plan.history + layout.reach;
    if (saved?.offsets) this.offsets = new Offsets(this.keep, saved.offsets);
    if (!saved && !plan.sleeps) this.memory = new Memory(this.memoryPlan);
  }

  private get first(): SeriesMember {
    return this.own(0) as SeriesMember;
  }

  get members(): MemberPlan[] {
    const family = this.plan.sleeps ? this : undefined;
    return this.plan.names.map((name, kind) => ({ name, family, make: (seat) => this.seat(seat, kind) }));
  }

  /** The furthest step that it forecasts now. */
  get reach(): number {
    return this.memoryPlan.anchors.horizon;
  }

  /** The rows with a target that its warm-up still needs. */
  get rowsNeeded(): number {
    return this.memory?.expander.rowsNeeded ?? 0;
  }

  private seat(seat: Seat, kind: number): Member {
    this.seats[kind] = this.seats[kind].concat(seat);
    return new SplineMember(this, seat.target, kind);
  }

  /** The first member to bring a row has it learned for all. */
  learn(row: Observation): void {
    const { plan, sleep } = this;
    if (row.past.count === this.learned) return;
    this.learned = row.past.count;
    this.setReach(row);
    if (this.memory && this.isOutdated(row)) this.stop();
    const memory = this.memory ?? this.wake(row);
    if (!memory) return;
    const lean = plan.thrifty && !plan.sleeps && this.isLean(memory, row);
    if (plan.thrifty && row.past.count % PACE_ROWS === 0)
      this.setPace(memory, row.past, lean && !memory.screen.isPending);
    memory.learn(this.pastOf(row), row.history.redrawn, lean);
    if (!plan.sleeps || this.rowsNeeded > 0) return;
    let gain = -Infinity;
    for (const seat of this.seats[0]) gain = Math.max(gain, seat.gain?.share ?? 0);
    if (sleep.begins(gain, row.trouble)) this.stop();
  }

  /** With other inputs it forecasts every step. If its steps change, it is rebuilt from the kept rows. */
  private setReach({ past, horizon, known }: Observation): void {
    if (horizon === 1 && this.reach === 1) return;
    const { plan, lone, memory } = this;
    const most = Math.min(horizon, plan.reach);
    const alone = plan.thrifty && past.layout.series.length === 1 + known.length;
    if (alone && most > 1) lone.follow(most, (step) => this.weightAt(step));
    const steps = alone ? Math.min(most, lone.steps) : most;
    if (steps === this.memoryPlan.anchors.horizon) return;
    this.memoryPlan = plan.memoryTo(steps);
    if (!memory) return;
    this.memory = new Memory(this.offsets ? withoutTargetRange(this.memoryPlan, past.layout) : this.memoryPlan);
    this.memory.expander.skipWarmUp(plan.warmup - memory.expander.rowsNeeded);
  }

  private weightAt(step: number): number {
    const anchor = this.memoryPlan.anchors.serving[step];
    return this.memory ? this.seats.reduce((sum, [seat]) => sum + (seat.weights[anchor] ?? 0), 0) : 0;
  }

  private wantsOffsets({ past }: Observation): boolean {
    const { learns, warmup } = this.plan;
    return learns !== 'values' && past.length >= past.layout.reach + warmup && this.first.explainsAny;
  }

  private isOutdated(row: Observation): boolean {
    const { offsets } = this;
    return offsets ? !offsets.areFrom(this.first) || row.history.redrawn : this.wantsOffsets(row);
  }

  private pastOf(row: Observation): HistoryView {
    return this.offsets ? this.offsets.take(row, this.first) : row.past;
  }

  private stop(): void {
    this.memory = null;
    this.offsets = undefined;
  }

  /** Starts a memory on the kept rows, if it is time to. */
  private wake(row: Observation): Memory | null {
    const { plan } = this;
    const offsets = this.wantsOffsets(row);
    if (plan.learns === 'offsets' && !offsets) return null;
    const longest = this.earlier?.memory;
    if (row.past.count < YOUNG_ROWS || !longest || longest.expander.rowsNeeded > 0) return null;
    const trouble = row.history.jumped.length > 0 ? Infinity : row.trouble;
    // Moments are large until the idle inputs are known. A season may hide what an input does, so offsets try them all.
    if (!offsets && longest.screen.isPending && !isTrouble(trouble)) return null;
    if (!this.sleep.isOver(trouble, plan.history)) return null;
    if (offsets) this.offsets = new Offsets(this.keep);
    this.memory = new Memory(offsets ? withoutTargetRange(this.memoryPlan, row.past.layout) : this.memoryPlan);
    if (!offsets && !isTrouble(trouble)) this.memory.screen.restLike(longest.screen, longest.learners, row.past.layout);
    if (!(offsets && this.first.hasKnown)) this.memory.expander.skipWarmUp(plan.warmup);
    return this.memory;
  }

  /** Whether its moments are not worth their memory: until its inputs are screened, or while it has little weight. */
  private isLean({ screen }: Memory, { past, trouble }: Observation): boolean {
    if (this.memoryPlan.learners[0].solver.refitEvery !== null) return false;
    if (screen.isPending) return past.count <= past.length;
    if (isTrouble(trouble)) return false;
    for (const seats of this.seats)
      for (const { weights } of seats)
        for (let i = 0; i < weights.length && i < this.memoryPlan.learners.length; i++)
          if (weights[i] >= MINOR) return false;
    return true;
  }

  /** Slows the refits that earn little or cost much. */
  private setPace({ learners }: Memory, { layout, length }: HistoryView, minor: boolean): void {
    const { seats, plan } = this;
    for (let anchor = 0; anchor < learners.length; anchor++) {
      const { slowness } = learners[anchor];
      // Those of a minor model all go together, so that the rows are gathered once.
      const step = minor ? 1 : this.memoryPlan.anchors.steps[anchor];
      const usual = Math.sqrt(step) * (this.offsets ? OFFSETS_SLOWNESS : 1);
      // One that may sleep is awake only while it is on trial or of use.
      const weak = minor || (!(plan.sleeps && anchor === 0) && !hasWeight(seats[0], anchor));
      slowness.lasso = usual * Math.max(1, layout.terms.length / LARGE_MODEL) * (weak ? WEAK.slowness : 1);
      if (minor) slowness.lasso = Math.max(slowness.lasso, (GATHERING * length) / LASSO_PACE.rows);
      slowness.ridges = !minor && seats.some((kind, i) => i > 0 && hasWeight(kind, anchor)) ? usual : Infinity;
    }
  }

  forecast(row: Observation, target: number, kind: number): Outlook | null {
    const { memory, offsets } = this;
    if (!memory) return null;
    if (row.past.layout.instant) memory.expand(this.pastOf(row), row.history.redrawn);
    const outlook = memory.outlook(target, kind, row.past);
    if (!outlook) return null;
    if (offsets) return new OffsetOutlook(this.first.usual(row, this.memoryPlan.anchors.horizon), outlook);
    const days = this.own(target)?.days(row);
    return days ? new OffsetOutlook(days, outlook, true) : outlook;
  }

  save(): SavedSplineModel {
    const { memory, memoryPlan, lone, offsets, sleep } = this;
    const { horizon } = memoryPlan.blueprint;
    return { memory: memory?.save() ?? null, horizon, reach: lone, offsets: offsets?.save(), sleep };
  }
}
