/** What is left of a regret after one more row. */
const FADE = 0.998;

export interface SavedRegrets {
  sums: number[];
  squares: number[];
}

/**
 * Weights by each member's regret: how much better the mixture would have done by leaning towards it (the polynomial
 * weights of Gaillard, Stoltz and van Erven, 2014). Unlike its own error, that rewards a member for erring differently.
 */
export class Regrets implements SavedRegrets {
  sums: number[];
  squares: number[];

  constructor(members: number) {
    this.sums = Array<number>(members).fill(0);
    this.squares = Array<number>(members).fill(0);
  }

  /** Not yet scaled to sum to 1. */
  weightOf(member: number): number {
    return this.sums[member] > 0 && this.squares[member] > 0 ? this.sums[member] / this.squares[member] : 0;
  }

  add(member: number, regret: number): void {
    this.sums[member] = FADE * this.sums[member] + regret;
    this.squares[member] = FADE * this.squares[member] + regret * regret;
  }

  /** A newcomer starts no bolder than the boldest member, or its first luck would win it all the weight. */
  admit(member: number): void {
    this.sums[member] = 0;
    const others = this.squares.filter((squares, i) => i !== member && squares > 0);
    this.squares[member] = others.length > 0 ? Math.min(...others) : 0;
  }

  /** Multiplies one member's regrets so far by a factor. */
  fade(member: number, factor: number): void {
    this.sums[member] *= factor;
    this.squares[member] *= factor * factor;
  }

  /** Multiplies the errors by a factor. */
  rescale(factor: number): void {
    this.sums = this.sums.map((sum) => factor ** 2 * sum);
    this.squares = this.squares.map((squares) => factor ** 4 * squares);
  }
}
