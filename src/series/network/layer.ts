/** A weight is two of these digits: a whole number from -2048 to 2047, times its layer's unit. */
export const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** For each output, its weights and then its bias. */
interface Spelt {
  outputs: number;
  unit: number;
  digits: string;
}

/** A dense layer. */
export class Layer {
  readonly inputs: number;
  readonly outputs: number;
  readonly weights: Float64Array;
  /** The inputs that are not 0, and where each stands. */
  private readonly values: Float64Array;
  private readonly places: Int32Array;

  constructor({ outputs, unit, digits }: Spelt) {
    const digitAt = (i: number): number => DIGITS.indexOf(digits[i]);
    this.weights = Float64Array.from(
      { length: digits.length / 2 },
      (_, i) => unit * (64 * digitAt(2 * i) + digitAt(2 * i + 1) - 2048),
    );
    this.outputs = outputs;
    this.inputs = this.weights.length / outputs - 1;
    this.values = new Float64Array(this.inputs);
    this.places = new Int32Array(this.inputs);
  }

  /** Writes its outputs for the inputs from `from` on, of which those below `least` count as 0. */
  apply(input: Float64Array, out: Float64Array, least = -Infinity, from = 0): Float64Array {
    const { inputs, outputs, weights, values, places } = this;
    let count = 0;
    for (let i = 0; i < inputs; i++) {
      values[count] = input[from + i];
      places[count] = i;
      if (values[count] > least && values[count] !== 0) count++;
    }
    const stride = inputs + 1;
    let row = 0;
    // Four outputs at a time, since reading an input costs as much as using it.
    for (; row + 4 <= outputs; row += 4) {
      const at = (row * stride) | 0;
      let a = weights[at + inputs];
      let b = weights[at + stride + inputs];
      let c = weights[at + 2 * stride + inputs];
      let d = weights[at + 3 * stride + inputs];
      for (let i = 0; i < count; i++) {
        const value = values[i];
        let place = (at + places[i]) | 0;
        a += value * weights[place];
        b += value * weights[(place = (place + stride) | 0)];
        c += value * weights[(place = (place + stride) | 0)];
        d += value * weights[(place + stride) | 0];
      }
      out[row] = a;
      out[row + 1] = b;
      out[row + 2] = c;
      out[row + 3] = d;
    }
    for (; row < outputs; row++) {
      let sum = weights[row * stride + inputs];
      for (let i = 0; i < count; i++) sum += values[i] * weights[row * stride + places[i]];
      out[row] = sum;
    }
    return out;
  }

  /** The same after a rectifier. */
  applyRectified(input: Float64Array, out: Float64Array): Float64Array {
    return this.apply(input, out, 0);
  }
}
