/** Castagnoli's polynomial, with its bits reversed. */
const POLYNOMIAL = 0x82f63b78;

/** Entry `256 * k + byte` is the remainder of that byte followed by k zero bytes, so that a step takes eight. */
const TABLE = new Int32Array(8 * 256);
for (let entry = 0; entry < TABLE.length; entry++) {
  let remainder = entry < 256 ? entry : TABLE[entry - 256];
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
  TABLE[entry] = remainder;
}

/** The remainder of a little-endian word's four bytes, followed by `zeros` zero bytes. */
function remainderOf(word: number, zeros: number): number {
  const at = 256 * zeros;
  return (
    TABLE[at + 768 + (word & 255)] ^
    TABLE[at + 512 + ((word >>> 8) & 255)] ^
    TABLE[at + 256 + ((word >>> 16) & 255)] ^
    TABLE[at + (word >>> 24)]
  );
}

/** The checksum of a record batch, as a signed 32-bit number. */
export function crc32c(bytes: Uint8Array): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let at = 0;
  for (const last = bytes.length - 8; at <= last; at += 8)
    crc = remainderOf(crc ^ words.getInt32(at, true), 4) ^ remainderOf(words.getInt32(at + 4, true), 0);
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[at]) & 255];
  return ~crc;
}
