// An array of doubles that is largely zeros, as bytes: those that are not, and then a bit for each place that has one.

/** The bytes of an array, if enough of it is zeros to be worth leaving out. */
export function packSparse(values: Float64Array): Uint8Array | undefined {
  const isKept = (value: number): boolean => !Object.is(value, 0);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (isKept(values[i])) count++;
  if (values.length - count < 4 + values.length / 8) return undefined;
  const bytes = new Uint8Array(8 * count + Math.ceil(values.length / 8));
  const kept = new Float64Array(bytes.buffer, 0, count);
  for (let i = 0, next = 0; i < values.length; i++) {
    if (!isKept(values[i])) continue;
    kept[next++] = values[i];
    bytes[8 * count + (i >> 3)] |= 1 << (i & 7);
  }
  return bytes;
}

export function unpackSparse(buffer: ArrayBuffer, length: number): Float64Array {
  const bitsAt = buffer.byteLength - Math.ceil(length / 8);
  const [kept, bits] = [new Float64Array(buffer, 0, bitsAt / 8), new Uint8Array(buffer, bitsAt)];
  const values = new Float64Array(length);
  for (let i = 0, next = 0; i < length; i++) if (bits[i >> 3] & (1 << (i & 7))) values[i] = kept[next++];
  return values;
}
