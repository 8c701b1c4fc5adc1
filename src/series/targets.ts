/**
 * The rows to be forecast or learned, as every predictor needs them. Each array has `size` entries for each layer.
 * Layer 0 has no season, and layer n has the bank's n shortest periods.
 */
export class Targets {
  /** Their phases in each layer's period. */
  readonly phases: Float64Array;
  /** How far the seasons up to each layer put them from the mean. */
  readonly shapes: Float64Array;

  constructor(
    readonly size: number,
    layers: number,
  ) {
    this.phases = new Float64Array(size * layers);
    this.shapes = new Float64Array(size * layers);
  }
}
