import { type Outlook, slopeOf } from '../blend/member.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import { between, saturate } from '../../numbers.js';

const LARGEST_SCORE = 1e6;
/** A score above this leaves an echo, and this share of an echo is added to the standard deviation. */
const SURPRISING = 4;
const ECHO_SHARE = 0.5;
/** An error under this share of the value is rounding, however small the other errors are. */
const ROUNDING = 1e-13;
/** The standard deviation is at least this share of the series' mean move: a noiseless wave is never fitted exactly. */
const LEAST_NOISE = 0.02;
/** The weight of the latest row in that mean. */
const MOVE_STEP = 0.005;
/** The weight of the latest move in the mean error at moves. */
const MOVE_ERROR_STEP = 0.05;

export interface SavedSurprise {
  echoes: [row: number, error: number][];
  move: number;
  moving?: number;
  moves?: number;
  moveError?: number;
}

/** A row's `score`: its error in robust standard deviations. */
export class Surprise implements SavedSurprise {
  /** The anomalies that are still among the inputs. */
  echoes: [row: number, error: number][] = [];
  /** The mean size of the change from one row to the next. */
  move = 0;
  /** The share of rows at which the value moves at all, their count, and the mean size of the error at them. */
  moving = 1;
  moves = 0;
  moveError = 0;

  /**
   * How far a forecast of row number `row` may have been thrown off by earlier anomalies among its inputs. Without this
   * allowance, one spike would raise an alarm at every lag that the model uses.
   */
  echoIn(outlook: Outlook, row: number): number {
    let echo = 0;
    for (const [at, error] of this.echoes) echo += Math.abs(error * slopeOf(outlook, row - at));
    return saturate(echo);
  }

  /** Takes the latest row's error. `scale` is the errors' standard deviation; if that is NaN, so is the score. */
  score(past: HistoryView, series: number, error: number, scale: number, echo: number): number {
    const { echoes } = this;
    // A series that seldom moves, such as the sales of a slow item, is judged by its errors when it does.
    const sparse = this.moving < 0.5 ? this.moveError : 0;
    const least = Math.max(sparse, LEAST_NOISE * this.move, ROUNDING * Math.abs(past.raw(series, 0)));
    const deviation = Math.max(scale + ECHO_SHARE * echo, least);
    const score = error === 0 && deviation >= 0 ? 0 : Math.min(Math.abs(error) / deviation, LARGEST_SCORE);
    while (echoes.length > 0 && echoes[0][0] + past.layout.reach <= past.count) echoes.shift();
    // A stray is never an input, so it has no echo.
    if (score > SURPRISING && !past.isStray(series)) echoes.push([past.count, error]);
    const move = past.length > 1 ? Math.abs(past.trusted(series, 0) - past.trusted(series, 1)) : NaN;
    if (move >= 0) this.noteMove(saturate(move), Math.abs(error), Math.max(MOVE_STEP, 1 / past.count));
    return score;
  }

  private noteMove(move: number, error: number, step: number): void {
    this.move = between(this.move, move, step);
    this.moving += step * (Number(move > 0) - this.moving);
    if (move > 0) this.moveError = between(this.moveError, error, Math.max(MOVE_ERROR_STEP, 1 / ++this.moves));
  }
}
