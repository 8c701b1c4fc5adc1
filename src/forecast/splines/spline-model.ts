// The spline models, as members of a blend. Each is the chain's stages with one forgetting (memory.ts). memories.ts
// says which there are, and this file how much work each does.
import type { Member, MemberPlan, Observation, Outlook, Seat } from '../blend/member.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Layout } from '../../feed/rows/layout.js';
import type { Seasonal } from '../members/seasonal.js';
import { Memory, type MemoryPlan, type SavedMemory } from './memory.js';
import { OffsetOutlook, Offsets, type SavedOffsets } from './offsets.js';
import { type SavedSleep, Sleep } from './sleep.js';

/** Fits with less say than this are refitted this many times less often. */
const WEAK = { say: 0.03, slowness: 4 };
/** A refit costs about the square of the terms, so a model with more than this many refits less often in proportion. */
const LARGE_MODEL = 48;
/** The seasons follow what changes quickly, so a model of the offsets from them is refitted this much less often. */
const OFFSETS_SLOWNESS = 3;
/** The pace is set again after this many rows. */
const PACE_ROWS = 8;

export interface SplineModelPlan extends MemoryPlan {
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
  offsets?: SavedOffsets;
  sleep?: SavedSleep;
}

/** A range that was given for the target is not that of its offsets. */
function withoutTargetRange(plan: MemoryPlan, { series, targets }: Layout): MemoryPlan {
  const range = plan.spline.range.filter(([name]) => name !== series[targets[0]]);
  return Object.assign({}, plan, { spline: Object.assign({}, plan.spline, { range }) });
}

const hasSay = (seats: readonly Seat[], anchor: number): boolean => seats.some(({ say }) => say[anchor] >= WEAK.say);

export class SplineModel {
  /** Null while it sleeps. */
  private memory: Memory | null;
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
    /** The first target's seasons, once there is a target. */
    private readonly seasonal: () => Seasonal,
    saved?: SavedSplineModel,
  ) {
    const fresh = (): Memory | null => (plan.learns === 'offsets' ? null : new Memory(plan));
    const own = saved?.offsets ? withoutTargetRange(plan, layout) : plan;
    this.memory = saved ? saved.memory && new Memory(own, { memory: saved.memory, layout }) : fresh();
    this.sleep = Object.assign(new Sleep(), saved?.sleep);
    this.seats = plan.names.map(() => []);
    this.keep = plan.spline.history + layout.reach;
    if (saved?.offsets) this.offsets = new Offsets(this.keep, saved.offsets);
  }

  get members(): MemberPlan[] {
    const family = this.plan.sleeps ? this : undefined;
    return this.plan.names.map((name, kind) => ({ name, family, make: (seat) => this.seat(seat, kind) }));
  }

  /** The rows with a target that its warm-up still needs. */
  get rowsNeeded(): number {
    return this.memory?.expander.rowsNeeded ?? 0;
  }

  private seat(seat: Seat, kind: number): Member {
    this.seats[kind].push(seat);
    return {
      learn: (row) => this.learn(row),
      forecast: (row) => this.forecast(row, seat.target, kind),
      save: () => null,
    };
  }

  /** The first member to bring a row has it learned for all. */
  private learn(row: Observation): void {
    const { plan, sleep } = this;
    if (row.past.count === this.learned) return;
    this.learned = row.past.count;
    if (this.memory && this.isOutdated(row)) this.stop();
    const memory = this.memory ?? this.wake(row);
    if (!memory) return;
    if (plan.thrifty && row.past.count % PACE_ROWS === 0) this.setPace(memory, row.past.layout);
    memory.learn(this.pastOf(row), row.history.redrawn);
    if (!plan.sleeps || this.rowsNeeded > 0) return;
    let worth = -Infinity;
    for (const seat of this.seats[0]) worth = Math.max(worth, seat.worth?.share ?? 0);
    if (sleep.begins(worth, row.trouble)) this.stop();
  }

  private wantsOffsets({ past }: Observation): boolean {
    const { learns, spline } = this.plan;
    return learns !== 'values' && past.length >= past.layout.reach + spline.warmup && this.seasonal().explainsAny;
  }

  private isOutdated(row: Observation): boolean {
    const { offsets } = this;
    return offsets ? !offsets.areFrom(this.seasonal()) || row.history.redrawn : this.wantsOffsets(row);
  }

  private pastOf(row: Observation): HistoryView {
    return this.offsets ? this.offsets.take(row, this.seasonal()) : row.past;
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
    if (!this.sleep.isOver(row.history.jumped.length > 0 ? Infinity : row.trouble, plan.spline.history)) return null;
    if (offsets) this.offsets = new Offsets(this.keep);
    this.memory = new Memory(offsets ? withoutTargetRange(plan, row.past.layout) : plan);
    if (!(offsets && this.seasonal().hasKnown)) this.memory.expander.skipWarmUp();
    return this.memory;
  }

  /** Slows the refits that earn little or cost much. */
  private setPace({ learners }: Memory, { terms }: Layout): void {
    const { seats, plan } = this;
    for (let anchor = 0; anchor < learners.length; anchor++) {
      const { slowness } = learners[anchor];
      const usual = Math.sqrt(plan.anchors.steps[anchor]) * (this.offsets ? OFFSETS_SLOWNESS : 1);
      // One that may sleep is awake only while it is on trial or of use.
      const weak = !(plan.sleeps && anchor === 0) && !hasSay(seats[0], anchor);
      slowness.lasso = usual * Math.max(1, terms.length / LARGE_MODEL) * (weak ? WEAK.slowness : 1);
      slowness.ridges = seats.some((kind, i) => i > 0 && hasSay(kind, anchor)) ? usual : Infinity;
    }
  }

  private forecast(row: Observation, target: number, kind: number): Outlook | null {
    const { memory, offsets } = this;
    if (!memory) return null;
    if (row.past.layout.instant) memory.expand(this.pastOf(row), row.history.redrawn);
    const outlook = memory.outlook(target, kind);
    return outlook && offsets ? new OffsetOutlook(this.seasonal().usual(row), outlook) : outlook;
  }

  save(): SavedSplineModel {
    return { memory: this.memory?.save() ?? null, offsets: this.offsets?.save(), sleep: this.sleep };
  }
}
