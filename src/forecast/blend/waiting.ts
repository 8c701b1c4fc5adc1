/** A ring of `width` numbers about each forecast made `step` rows ahead, kept until the row that it is of comes. */
export class Waiting {
  /** For each place: the tick that it waits for, then its numbers. */
  readonly data: Float64Array;
  private readonly stride: number;

  constructor(
    private readonly step: number,
    width: number,
    saved?: Float64Array,
  ) {
    this.stride = width + 1;
    this.data = saved ?? new Float64Array(step * this.stride).fill(NaN);
  }

  private placeOf(tick: number): number {
    return this.step === 1 ? 0 : ((tick - this.step * Math.floor(tick / this.step)) * this.stride) | 0;
  }

  /** Where in `data` to write the numbers for the row at `tick`. */
  put(tick: number): number {
    const at = this.placeOf(tick);
    this.data[at] = tick;
    return at + 1;
  }

  /** Where in `data` the numbers for the row at `tick` are, once; -1 if none wait for it. */
  take(tick: number): number {
    const at = this.placeOf(tick);
    if (this.data[at] !== tick) return -1;
    this.data[at] = NaN;
    return at + 1;
  }

  clear(): void {
    this.data.fill(NaN);
  }
}
