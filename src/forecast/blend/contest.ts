import { clamp, saturate } from '../../numbers.js';
import { CarryOver, type SavedCarryOver } from './carry-over.js';
import { type SavedStandings, Standings } from './standings.js';
import { Waiting } from './waiting.js';

/** In units of the target's range. A regret's square is the fourth power of an error, and must stay finite. */
const LARGEST_ERROR = 1e50;
/** When the target's range shrinks or grows at once by more than these factors, as an outage ends, the errors start afresh. */
const [LARGEST_FALL, LARGEST_RISE] = [30, 8];
// What waits beside the members' forecasts: their blend, their mixture by regret, and the error then last known.
const [BLENDED, MIXED, CARRIED, EXTRAS] = [0, 1, 2, 3];

export interface SavedContest {
  unit: number;
  standings: SavedStandings;
  carry: SavedCarryOver;
  waiting?: Float64Array;
}

/** The members' forecasts for one anchor step: keeps them until their row comes, and then has them scored. */
export class Contest {
  readonly standings: Standings;
  private readonly carry = new CarryOver();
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
  }

  /** In the target's units. */
  get usualError(): number {
    return this.standings.usualError * this.unit;
  }

  /** What the latest error adds to a forecast. */
  get correction(): number {
    return saturate(this.carry.expected * this.unit);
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
  score(tick: number, actual: number, unit: number): void {
    const { members, errors, standings, carry } = this;
    const { data } = this.waiting;
    const at = this.waiting.take(tick);
    if (at < 0 || Number.isNaN(actual) || !(unit > 0)) {
      carry.latest = carry.before = 0;
      return;
    }
    const factor = this.unit / unit;
    this.unit = unit;
    if (factor > LARGEST_FALL || (factor > 0 && factor < 1 / LARGEST_RISE)) return this.restart();
    if (factor !== 1) this.convert(factor);
    for (let i = 0; i < members; i++) errors[i] = inUnits(actual - data[at + i], unit);
    const blended = inUnits(actual - data[at + members + BLENDED], unit);
    carry.add(blended, inUnits(saturate(data[at + members + CARRIED]), unit), standings.usualError, this.step === 1);
    standings.add(errors, blended, inUnits(actual - data[at + members + MIXED], unit));
  }

  private convert(factor: number): void {
    this.standings.rescale(factor);
    this.carry.rescale(factor);
  }

  /** After a lasting jump, the errors so far say nothing about those to come. */
  restart(): void {
    this.convert(0);
    this.waiting.clear();
  }

  save(): SavedContest {
    return { unit: this.unit, standings: this.standings.save(), carry: this.carry, waiting: this.waiting.data };
  }
}

function inUnits(error: number, unit: number): number {
  return clamp(error / unit, -LARGEST_ERROR, LARGEST_ERROR);
}
