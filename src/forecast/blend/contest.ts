import { clamp, saturate } from '../../numbers.js';
import { CarryOver, type SavedCarryOver } from './carry-over.js';
import { Recovery, type SavedRecovery } from './recovery.js';
import { type SavedStandings, Standings } from './standings.js';
import { Waiting } from './waiting.js';

/** In units of the target's range. A regret's square is the fourth power of an error, and must stay finite. */
const LARGEST_ERROR = 1e50;
/** A change of the target's range at once by more than this factor, as an outage begins or ends, counts as a jump. */
const LARGEST_CHANGE = 8;
// What waits beside the members' forecasts: their blend, their mixture by regret, and the error then last known.
const [BLENDED, MIXED, CARRIED, EXTRAS] = [0, 1, 2, 3];

export interface SavedContest {
  unit: number;
  standings: SavedStandings;
  carry: SavedCarryOver;
  recovery?: SavedRecovery;
  waiting?: Float64Array;
}

/** The members' forecasts for one anchor step: keeps them until their row comes, and then has them scored. */
export class Contest {
  readonly standings: Standings;
  private readonly carry = new CarryOver();
  private readonly recovery = new Recovery();
  private readonly waiting: Waiting;
  /** Errors are kept in this unit, so that their squares neither overflow nor vanish. */
  private unit: number;
  private readonly errors: number[];

  constructor(
    private readonly members: number,
    readonly step: number,
    favourite: number,
    saved?: SavedContest,
  ) {
    this.standings = new Standings(members, step, favourite, saved?.standings);
    this.waiting = new Waiting(step, members + EXTRAS, saved?.waiting);
    this.unit = saved?.unit ?? 0;
    this.errors = Array.from({ length: members }, () => NaN);
    Object.assign(this.carry, saved?.carry);
    Object.assign(this.recovery, saved?.recovery);
  }

  /** In the target's units. */
  get usualError(): number {
    return this.standings.usualError * this.unit;
  }

  /** What the latest error adds to a forecast. */
  get correction(): number {
    return saturate(this.carry.expected * this.unit);
  }

  /** Weights that sum to 1, over the members whose forecast is a number. */
  weigh(forecasts: readonly number[]): number[] {
    const { standings, recovery, members } = this;
    const handicaps = recovery.rowsLeft > 0 ? recovery.handicaps(members, standings.usualError ** 2) : undefined;
    return standings.weigh(forecasts, handicaps);
  }

  /** Enters the members' forecasts of the row at `tick`, and their blend by the latest weights. */
  enter(tick: number, forecasts: readonly number[], blended: number): void {
    const { members, waiting } = this;
    const { mixture } = this.standings;
    const { data } = waiting;
    const at = waiting.put(tick);
    let mixed = 0;
    for (let i = 0; i < members; i++) {
      data[at + i] = forecasts[i];
      if (mixture[i] > 0) mixed += mixture[i] * forecasts[i];
    }
    data[at + members + BLENDED] = blended;
    data[at + members + MIXED] = saturate(mixed);
    data[at + members + CARRIED] = this.carry.latest * this.unit;
  }

  /** Scores the forecasts of a row. `actual` is NaN if it is no fair test, and `unit` is about the target's range. */
  score(tick: number, actual: number, unit: number, jumped: boolean): void {
    const { members, errors, standings, carry, recovery } = this;
    const { data } = this.waiting;
    const at = this.waiting.take(tick);
    if (jumped) this.recover();
    if (at < 0 || Number.isNaN(actual) || !(unit > 0)) {
      carry.latest = carry.before = 0;
      return;
    }
    if (unit !== this.unit) this.convert(unit);
    for (let i = 0; i < members; i++) errors[i] = inUnits(actual - data[at + i], unit);
    const blended = inUnits(actual - data[at + members + BLENDED], unit);
    carry.add(blended, inUnits(saturate(data[at + members + CARRIED]), unit), standings.usualError, this.step === 1);
    if (recovery.rowsLeft > 0) recovery.add(errors);
    else standings.add(errors, blended, inUnits(actual - data[at + members + MIXED], unit));
  }

  private recover(): void {
    this.recovery.begin(this.step, this.standings.rows);
    this.carry.rescale(0);
  }

  /** Through a recovery the standings are left as they are, so that their losses keep in proportion to the range. */
  private convert(unit: number): void {
    const factor = this.unit / unit;
    this.unit = unit;
    if (factor > LARGEST_CHANGE || factor < 1 / LARGEST_CHANGE) return this.recover();
    this.carry.rescale(factor);
    if (this.recovery.rowsLeft > 0) this.recovery.rescale(factor);
    else this.standings.rescale(factor);
  }

  /** Forgets all errors so far. */
  restart(): void {
    this.standings.rescale(0);
    this.recover();
    this.waiting.clear();
  }

  save(): SavedContest {
    const { unit, standings, carry, recovery, waiting } = this;
    return { unit, standings: standings.save(), carry, recovery, waiting: waiting.data };
  }
}

function inUnits(error: number, unit: number): number {
  return clamp(error / unit, -LARGEST_ERROR, LARGEST_ERROR);
}
