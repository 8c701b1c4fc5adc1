const WEIGHT = 0;
const VALUE = 1;
const BASE = 2;
/** Each layer's weight and weighted shape follow. */
const LAYERS = 3;

/** The predictors' weighted forecasts of each step, and the parts that they are made of. */
export class Sums {
  private readonly cells: Float64Array;
  private readonly width: number;

  constructor(
    steps: number,
    private readonly layers: number,
  ) {
    this.width = LAYERS + 2 * layers;
    this.cells = new Float64Array(steps * this.width);
  }

  clear(): void {
    for (let i = 0; i < this.cells.length; i++) this.cells[i] = 0;
  }

  add(step: number, layer: number, weight: number, value: number, base: number, shape: number): void {
    const { cells } = this;
    const at = step * this.width;
    cells[at + WEIGHT] += weight;
    cells[at + VALUE] += weight * value;
    cells[at + BASE] += weight * base;
    cells[at + LAYERS + 2 * layer] += weight;
    cells[at + LAYERS + 2 * layer + 1] += weight * shape;
  }

  /**
   * Writes a step's value, its base, and the part of each season from the shortest. A predictor's shape holds those
   * of the shorter seasons, which are in `shapes`, `stride` apart, and what is left of it is its own season's.
   */
  write(step: number, shapes: Float64Array, stride: number, out: number[], from: number): void {
    const { cells } = this;
    const at = step * this.width;
    const perWeight = 1 / cells[at + WEIGHT];
    out[from] = cells[at + VALUE] * perWeight;
    out[from + 1] = cells[at + BASE] * perWeight;
    for (let layer = this.layers - 1, longer = 0; layer > 0; layer--) {
      const own = cells[at + LAYERS + 2 * layer];
      const shorter = shapes[(layer - 1) * stride + step];
      const shape =
        cells[at + LAYERS + 2 * layer + 1] - own * shorter + longer * (shapes[layer * stride + step] - shorter);
      out[from + 1 + layer] = shape * perWeight;
      longer += own;
    }
  }
}
