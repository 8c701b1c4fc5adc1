/** A weight is two of these digits: a whole number from -2048 to 2047, times its layer's unit. */
export const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** For each output, its weights and then its bias. */
interface Spelt {
  outputs: number;
  unit: number;
  digits: string;
}

/** Outputs are summed this many at a time, since reading an input costs as much as using it. */
const BLOCK = 8;

/** A dense layer. */
export class Layer {
  readonly inputs: number;
  readonly outputs: number;
  /** For each input and then for the bias, its weight in each output, filled up to a whole number of blocks. */
  readonly weights: Float64Array;
  private readonly stride: number;
  /** The inputs that are not 0, and where the weights of each begin. */
  private readonly values: Float64Array;
  private readonly places: Int32Array;

  constructor({ outputs, unit, digits }: Spelt) {
    const inputs = digits.length / 2 / outputs - 1;
    const stride = BLOCK * Math.ceil(outputs / BLOCK);
    const digitAt = (i: number): number => DIGITS.indexOf(digits[i]);
    this.weights = new Float64Array((inputs + 1) * stride);
    for (let output = 0, i = 0; output < outputs; output++)
      for (let input = 0; input <= inputs; input++, i += 2)
        this.weights[input * stride + output] = unit * (64 * digitAt(i) + digitAt(i + 1) - 2048);
    this.outputs = outputs;
    this.inputs = inputs | 0;
    this.stride = stride | 0;
    this.values = new Float64Array(inputs);
    this.places = new Int32Array(inputs);
  }

  weightOf(input: number, output: number): number {
    return this.weights[input * this.stride + output];
  }

  /** Writes its outputs, in whole blocks, for the inputs from `from` on. Those below `least` count as 0. */
  apply(input: Float64Array, out: Float64Array, least = -Infinity, from = 0): Float64Array {
    const { inputs, stride, weights, values, places } = this;
    let count = 0;
    for (let i = 0; i < inputs; i++) {
      const value = (values[count] = input[from + i]);
      places[count] = i * stride;
      count += +(value > least) & +(value !== 0);
    }
    for (let first = 0; first < stride; first += BLOCK) {
      const bias = inputs * stride + first;
      let a = weights[bias];
      let b = weights[bias + 1];
      let c = weights[bias + 2];
      let d = weights[bias + 3];
      let e = weights[bias + 4];
      let f = weights[bias + 5];
      let g = weights[bias + 6];
      let h = weights[bias + 7];
      for (let i = 0; i < count; i++) {
        const value = values[i];
        const at = (places[i] + first) & 0xffffff;
        a += value * weights[at];
        b += value * weights[at + 1];
        c += value * weights[at + 2];
        d += value * weights[at + 3];
        e += value * weights[at + 4];
        f += value * weights[at + 5];
        g += value * weights[at + 6];
        h += value * weights[at + 7];
      }
      out[first] = a;
      out[first + 1] = b;
      out[first + 2] = c;
      out[first + 3] = d;
      out[first + 4] = e;
      out[first + 5] = f;
      out[first + 6] = g;
      out[first + 7] = h;
    }
    return out;
  }

  /** The same after a rectifier. */
  applyRectified(input: Float64Array, out: Float64Array): Float64Array {
    return this.apply(input, out, 0);
  }
}
