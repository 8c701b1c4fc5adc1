import { clamp } from '../../numbers.js';
import { Regrets, type SavedRegrets } from './regrets.js';

/** The weight of the latest row in a member's loss one step ahead, and in a much quicker average of it. */
const SLOW_STEP = 0.01;
const QUICK_STEP = 0.1;
/** The same in the blend's long-run loss, beside which its usual one may be a sign of trouble. */
const LONG_STEP = 0.001;
/** A loss counts for at most this many times its quick average, so that a blunder or a fall in scale is soon forgotten. */
const MOST_LAG = 30;
/** One row counts for at most this many times the usual loss, so that no single reading decides. */
const MOST_SURPRISE = 50;
/** A newcomer is taken to have been worse than the blend over this share of the rows so far: at most, by half. */
const NEWCOMER = { handicap: 0.5, share: 0.1, fewestRows: 3, mostRows: 30 };
/** A member that has been silent for this many rows returns as a newcomer. */
const LONGEST_SILENCE = 100;
/** At far steps, a member's loss is raised by this many of its standard errors, unless it is the favourite. */
const DOUBT = 1.5;
/** A member with less weight than this is left out. */
const LEAST_WEIGHT = 0.005;
/** A member's weight by regret fades once its loss is this many times the least. */
const CONTENDER = 3;

export interface SavedStandings {
  rows: number;
  usual: number;
  quick: number;
  long: number;
  losses: number[];
  quicks: number[];
  pars: number[];
  silences: number[];
  regrets: SavedRegrets;
}

/**
 * Weighs members at one step of the horizon: half by (least loss / own loss)^10, which turns quickly, and half by their
 * regrets, which finds the mixtures that beat any one of them. A member's loss is measured against the blend's on the
 * same rows, so members may come and go.
 */
export class Standings {
  /** The half of the latest weights that went by regret, scaled to sum to 1. */
  readonly mixture: number[];
  /** Rows scored. */
  rows = 0;
  /** The blend's mean loss: the usual, the quick and the long-run one. */
  private usual = 0;
  private quick = 0;
  private long = 0;
  /** By member: its faded sum of losses, and their quick mean. */
  private losses: number[];
  private quicks: number[];
  /** By member: the blend's sum of losses on the same rows, and the rows since it was last scored. */
  private pars: number[];
  private silences: number[];
  private readonly regrets: Regrets;
  private readonly rate: number;

  constructor(
    private readonly members: number,
    private readonly step: number,
    /** The member that the others must clearly beat, or -1. */
    private readonly favourite: number,
    saved?: SavedStandings,
  ) {
    const each = (value: number): number[] => Array.from({ length: members }, () => value);
    // Made of doubles from the start, so that no copy has to change its kind.
    this.mixture = each(NaN).fill(0);
    [this.losses, this.quicks, this.pars, this.silences] = [each(0), each(0), each(0), each(LONGEST_SILENCE)];
    this.regrets = new Regrets(members);
    // The errors of far steps overlap, so it takes more rows to tell members apart.
    this.rate = SLOW_STEP / Math.sqrt(step);
    if (!saved) return;
    const { regrets, ...own } = saved;
    Object.assign(this, own);
    Object.assign(this.regrets, regrets);
  }

  /** The root of the blend's usual loss. */
  get usualError(): number {
    return Math.sqrt(this.usual);
  }

  /** How many times its long-run loss the blend's usual loss is. */
  get trouble(): number {
    return this.long > 0 ? this.usual / this.long : 1;
  }

  /** A member's loss over the blend's; NaN if it has no standing, which far ahead the favourite always has. */
  ratioOf(member: number): number {
    if (this.silences[member] >= LONGEST_SILENCE) return member === this.favourite && this.step > 1 ? 1 : NaN;
    return this.losses[member] > 0 ? this.losses[member] / this.pars[member] : 0;
  }

  /** Takes each member's error on a row, NaN if it was silent, with the blend's and the mixture's. */
  add(errors: readonly number[], blended: number, mixed: number): void {
    const { losses, quicks, pars, silences, rate } = this;
    let best = Infinity;
    for (let i = 0; i < this.members; i++) if (errors[i] * errors[i] < best) best = errors[i] * errors[i];
    const limit = MOST_SURPRISE * this.usual;
    const damping = limit > 0 && best > limit && best < Infinity ? limit / best : 1;
    const par = damping * blended * blended;
    this.usual += Math.max(rate, 1 / ++this.rows) * (par - this.usual);
    this.quick += Math.max(QUICK_STEP, 1 / this.rows) * (par - this.quick);
    this.usual = Math.min(this.usual, MOST_LAG * this.quick);
    this.long = Math.min(this.long + Math.max(LONG_STEP, 1 / this.rows) * (par - this.long), CONTENDER * this.usual);
    for (let i = 0; i < this.members; i++) {
      if (Number.isNaN(errors[i])) {
        if (silences[i] < LONGEST_SILENCE) silences[i]++;
        continue;
      }
      if (silences[i] >= LONGEST_SILENCE) this.admit(i);
      silences[i] = 0;
      const loss = damping * errors[i] * errors[i];
      quicks[i] += QUICK_STEP * (loss - quicks[i]);
      losses[i] += loss - rate * losses[i];
      pars[i] = Math.min(pars[i] + par - rate * pars[i], (MOST_LAG * this.quick) / rate);
      const most = (MOST_LAG * quicks[i]) / rate;
      if (losses[i] > most) {
        this.regrets.fade(i, most / losses[i]);
        losses[i] = most;
      }
      this.regrets.add(i, damping * mixed * (mixed - errors[i]));
    }
  }

  private admit(member: number): void {
    const { handicap, share, fewestRows, mostRows } = NEWCOMER;
    const rows = clamp(share * this.rows, fewestRows, mostRows);
    this.pars[member] = this.usual * rows * Math.sqrt(this.step);
    this.losses[member] = (1 + (handicap * rows) / mostRows) * this.pars[member];
    this.quicks[member] = this.usual;
    this.regrets.admit(member);
  }

  /** Multiplies the errors by a factor. With 0, all starts afresh. */
  rescale(factor: number): void {
    const square = factor * factor;
    this.usual *= square;
    this.quick *= square;
    this.long *= square;
    this.quicks = this.quicks.map((loss) => square * loss);
    this.losses = this.losses.map((loss) => square * loss);
    this.pars = this.pars.map((par) => square * par);
    this.regrets.rescale(factor);
    if (factor > 0) return;
    this.rows = 0;
    this.silences.fill(LONGEST_SILENCE);
  }

  /**
   * Weights that sum to 1, over the members whose forecast is a number. With no standings, the first has them all.
   * `handicaps`: the least that each member's `ratioOf` counts as.
   */
  weigh(forecasts: readonly number[], handicaps?: readonly number[]): number[] {
    const { members, mixture, regrets } = this;
    const weights = mixture.slice();
    const doubt =
      this.favourite < 0 ? 1 : 1 + DOUBT * Math.sqrt((this.step - 1) * Math.max(this.rate, 1 / (this.rows + 1)));
    let least = NaN;
    for (let i = 0; i < members; i++) {
      const ratio = handicaps ? Math.max(this.ratioOf(i), handicaps[i]) : this.ratioOf(i);
      weights[i] = Number.isNaN(forecasts[i]) ? NaN : ratio * (i === this.favourite ? 1 : doubt);
      if (weights[i] < least || Number.isNaN(least)) least = weights[i];
    }
    if (Number.isNaN(least)) {
      const first = forecasts.findIndex((forecast) => !Number.isNaN(forecast));
      for (let i = 0; i < members; i++) weights[i] = mixture[i] = Number(i === first);
      return weights;
    }
    let total = 0;
    let regretTotal = 0;
    let mixtureTotal = 0;
    for (let i = 0; i < members; i++) {
      const ratio = Number.isNaN(weights[i]) ? 0 : weights[i] > least ? least / weights[i] : 1;
      const regret = Number.isNaN(weights[i]) || doubt > 1 ? 0 : regrets.weightOf(i);
      const square = ratio * ratio;
      const weight = square * square * square * square * square;
      total += weights[i] = weight < LEAST_WEIGHT ? 0 : weight;
      const gate = CONTENDER * ratio >= 1 ? 1 : CONTENDER ** 4 * square * square;
      regretTotal += regret;
      mixtureTotal += mixture[i] = gate < LEAST_WEIGHT ? 0 : gate * regret;
    }
    // What the gate took away goes by loss instead.
    const share = regretTotal > 1 / Number.MAX_VALUE && regretTotal < Infinity ? 1 / regretTotal : 0;
    const rest = share > 0 ? Math.max(0, 1 - share * mixtureTotal) : 1;
    for (let i = 0; i < members; i++) {
      weights[i] /= total;
      mixture[i] = (share > 0 ? share * mixture[i] : 0) + rest * weights[i];
      weights[i] = (weights[i] + mixture[i]) / 2;
    }
    return weights;
  }

  save(): SavedStandings {
    const { rows, usual, quick, long, losses, quicks, pars, silences, regrets } = this;
    return { rows, usual, quick, long, losses, quicks, pars, silences, regrets };
  }
}
