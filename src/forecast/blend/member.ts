// A blend mixes any forecasters by their errors, and knows nothing of how they work. This file is all that it asks of
// one. standings.ts weighs them, carry-over.ts adds what their latest error foretells, and blend.ts joins the parts.
import type { Position } from '../../feed/calendar/position.js';
import type { History } from '../../feed/guard/history.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Explanation, Model, Row } from '../../records.js';

/** One row, as every member gets it. */
export interface Observation {
  /** The kept rows up to this one, and the guard that has judged them. */
  readonly past: HistoryView;
  readonly history: History;
  readonly position: Position;
  /** The steps to forecast. */
  readonly horizon: number;
  /** For each known input, its value now and in the rows to come. */
  readonly known: readonly (readonly number[])[];
  /** The row as it came, and who runs users' members on it. A bad row, or a kept row learned again, has none. */
  readonly source: { row: Row; host?: { ask(member: Member, row: Row): unknown } } | null;
  /** How many times their long-run size the recent squared errors are: a reason for a sleeping member to wake. */
  readonly trouble: number;
  /** Set when the row was learned earlier, and is only forecast from again. Nothing may change then. */
  readonly question: Asking | null;
}

export interface Asking {
  /** For each known input, a later word on its values from step 1 on. */
  readonly known: readonly (readonly number[])[];
  /** The forecast of the series' own past, once it has been worked out. */
  series?: Outlook | null;
}

/** What is known of a forecast's errors. */
export interface Distribution {
  /** How far from the forecast the quantile of a normal score lies. NaN if it isn't known. */
  offsetAt(step: number, score: number): number;
  /** The same of each step from one to another. */
  writeOffsets(first: number, last: number, score: number, out: number[]): void;
  /** The share of a step's error variance that goes with the errors of other steps. */
  lastingAt(step: number): number;
  /** How fast the correlation of two steps' errors fades: with the logarithm of their ratio, and with their distance. */
  readonly fading: readonly [number, number];
}

/** Why a forecast is what it is: `base` and the contributions add up to it. */
export interface Reason extends Partial<Pick<Explanation, 'members' | 'correction'>> {
  base: number;
  terms: Explanation['terms'];
}

/** The forecasts made at one moment. It never changes, so it can be explained at any later time. */
export interface Outlook {
  /** The forecast of the row `step` ahead, from 1; NaN if there is none. */
  valueAt(step: number): number;
  explain(step: number): Reason;
  /** How much step 1 rises with the target's own value `lag` rows before it. Left out, it follows the last value. */
  slopeOn?(lag: number): number;
  /** Whether its `model` may be the one that a record shows. That is built only when it is read. */
  readonly shows?: boolean;
  readonly model?: Model;
  /** The share of the weight that it takes whatever its errors, when it alone has seen something. */
  readonly override?: number;
  /** Where it has one of its own, and the share of a step's forecast that this speaks for. By default, all. */
  readonly distribution?: Distribution;
  shareAt?(step: number): number;
}

/** A forecaster of one target. */
export interface Member {
  /** The furthest step at which it must be weighed against the others. */
  readonly reach: number;
  learn(row: Observation): void;
  /**
   * Null while it has nothing to say: in its warm-up, or asleep. It is asked after each row is learned, or before that
   * where an input is at lag 0 and the row to forecast is this one.
   */
  forecast(row: Observation): Outlook | null;
  save(): unknown;
}

/** What a member is told when it is made. */
export interface Seat {
  /** The target's number among the series, and among the targets. */
  readonly series: number;
  readonly target: number;
  /** Its recent weight at each anchor step, kept up to date, so that it can spare work that earns none. */
  readonly weights: readonly number[];
  /** In a family: the share by which that lowers the blend's loss, kept up to date, so that it can sleep. */
  readonly gain?: { readonly share: number };
}

export interface MemberPlan {
  readonly name: string;
  /** Whether beyond its reach it stands in where no other member speaks. One member of a blend may. */
  readonly reserve?: boolean;
  /** Far ahead the others must clearly beat it to take its weight, and beyond their reach it has all. */
  readonly favourite?: boolean;
  /** Whether its outlooks may have an `override`. One member of a blend may. */
  readonly overrides?: boolean;
  /** Members that can only sleep together give the same object. */
  readonly family?: object;
  /** `saved` is what its `save` gave, if it has been saved. */
  make(seat: Seat, saved: never): Member;
}

export function slopeOf(outlook: Outlook, lag: number): number {
  return outlook.slopeOn ? outlook.slopeOn(lag) : Number(lag === 1);
}
