/** The weight of the latest row in a member's error, and in a much quicker average of it. */
const SLOW_STEP = 0.01;
const QUICK_STEP = 0.1;
/** A member's error is at most this many times its quick average, so that a fall in scale is soon followed. */
const MOST_LAG = 100;
/** One row counts for at most this many times the best member's error, so that no single reading decides. */
const MOST_SURPRISE = 50;
/** At the start, every member gets this many rows' worth of the first errors, so that a few rows don't decide. */
const PRIOR_ROWS = 3;
/** A member with less weight than this is left out. */
const LEAST_WEIGHT = 1e-4;
/** When the target's range shrinks by more than this factor, the errors start afresh. */
const LARGEST_FALL = 30;
const LARGEST_ERROR = 1e100;

export interface SavedBlend {
  errors: number[];
  quick: number[];
  unit: number;
  issued: Float64Array;
}

/** Weighs forecasters by their recent errors at one step of the horizon: each by (least error / own error)^10. */
export class Blend {
  private errors: number[];
  private quick: number[];
  /** Errors are kept in this unit, so that their squares neither overflow nor vanish. */
  private unit = 0;
  /** The members' forecasts that are still to be scored, by the row that they are about. */
  private readonly issued: Float64Array;

  constructor(
    private readonly members: number,
    /** Rows from a forecast to its outcome. */
    private readonly ahead: number,
  ) {
    this.errors = Array<number>(members).fill(0);
    this.quick = Array<number>(members).fill(0);
    this.issued = new Float64Array(members * ahead).fill(NaN);
  }

  errorOf(member: number): number {
    return this.errors[member];
  }

  /** Where the members' forecasts of a row go in `forecasts`. */
  slot(row: number): number {
    return (row % this.ahead) * this.members;
  }

  get forecasts(): Float64Array {
    return this.issued;
  }

  /** Scores the members' forecasts of a row. `unit` is about the target's range. */
  score(row: number, actual: number, unit: number): void {
    const { errors, quick, issued, members } = this;
    const at = this.slot(row);
    if (Number.isNaN(issued[at]) || !(unit > 0)) return;
    if (unit !== this.unit) this.changeUnit(unit);
    let best = Infinity;
    let least = Infinity;
    let sum = 0;
    for (let i = 0; i < members; i++) {
      const error = Math.min(Math.abs(actual - issued[at + i]) / unit, LARGEST_ERROR);
      issued[at + i] = error * error;
      best = Math.min(best, error * error);
      least = Math.min(least, errors[i]);
      sum += error * error;
    }
    if (least === 0 && Math.max(...errors) === 0) {
      errors.fill((PRIOR_ROWS * SLOW_STEP * sum) / members);
      quick.fill(sum / members);
    }
    const damping = least > 0 && best > MOST_SURPRISE * least ? (MOST_SURPRISE * least) / best : 1;
    for (let i = 0; i < members; i++) {
      const loss = damping * issued[at + i];
      quick[i] += QUICK_STEP * (loss - quick[i]);
      errors[i] = Math.min(errors[i] + SLOW_STEP * (loss - errors[i]), MOST_LAG * quick[i]);
    }
  }

  private changeUnit(unit: number): void {
    const gain = this.unit > LARGEST_FALL * unit ? 0 : (this.unit / unit) ** 2;
    this.errors = this.errors.map((error) => gain * error);
    this.quick = this.quick.map((error) => gain * error);
    this.unit = unit;
  }

  /** After a lasting jump, the errors so far say nothing about those to come. */
  restart(): void {
    this.errors.fill(0);
    this.quick.fill(0);
    this.issued.fill(NaN);
  }

  /** Weights that sum to 1, over the members from `first`. */
  weights(first: number): number[] {
    const { errors, members } = this;
    let least = Infinity;
    for (let i = first; i < members; i++) least = Math.min(least, errors[i]);
    const weights: number[] = [];
    let total = 0;
    for (let i = 0; i < members; i++) {
      const ratio =
        i < first || (errors[i] === 0 && errors[first] === 0 && i > first)
          ? 0
          : errors[i] > least
            ? least / errors[i]
            : 1;
      const square = ratio * ratio;
      const weight = square * square * square * square * square;
      weights.push(weight < LEAST_WEIGHT ? 0 : weight);
      total += weights[i];
    }
    for (let i = 0; i < members; i++) weights[i] /= total;
    return weights;
  }

  save(): SavedBlend {
    const { errors, quick, unit, issued } = this;
    return { errors, quick, unit, issued };
  }

  restore({ errors, quick, unit, issued }: SavedBlend): void {
    Object.assign(this, { errors, quick, unit });
    this.issued.set(issued);
  }
}
