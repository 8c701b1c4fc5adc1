// The binary spellings of numbers and times that Avro and Protobuf share, as the values of a row.

const DAY_MS = 86_400_000;

/** A decimal: a big-endian integer in two's complement, with `scale` of its digits after the point. */
export function decimal(bytes: Uint8Array, scale: number): number {
  const unsigned = BigInt(`0x0${Buffer.from(bytes).toString('hex')}`);
  return Number(`${BigInt.asIntN(8 * bytes.length, unsigned)}e${-scale}`);
}

export function isoDate(days: number): string | undefined {
  return isoTime(days * DAY_MS)?.split('T')[0];
}

/** As text, so that no time is taken for a series. Null if it is beyond the calendar. */
export function isoTime(milliseconds: number): string | null {
  return new Date(Math.floor(milliseconds)).toJSON();
}
