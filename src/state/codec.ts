// The container of a state. Its numbers are little-endian, and its parts are:
//
//   8 bytes     RXSLANTS
//   4 × 4       the version, the total length, the JSON's length, and a CRC-32 of the 20 bytes before
//   JSON        UTF-8: a tree with a part for each operator (part.ts)
//   arrays      those that the JSON points to
//   4           a CRC-32 of all bytes before
//
// In the JSON, { "$": "f64", "at": 0, "bytes": 80 } is a Float64Array at that offset among the arrays. "f32" and "i32"
// are a Float32Array and an Int32Array, "list" a plain list of doubles, and "sparse" a Float64Array of some "length"
// without its zeros (sparse.ts). { "$": "NaN" }, "Infinity", "-Infinity" and "-0" are those numbers.
import { SlantsError } from '../errors.js';
import { FORMAT_VERSION } from './migrations.js';
import { packSparse, unpackSparse } from './sparse.js';

const MAGIC = new TextEncoder().encode('RXSLANTS');
const [VERSION_AT, LENGTH_AT, TEXT_LENGTH_AT, HEADER_CHECKSUM_AT, HEADER] = [8, 12, 16, 20, 24];
const CHECKSUM = 4;

const ARRAYS: Record<string, new (buffer: ArrayBuffer) => object> = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
};

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

/** The CRC-32 of gzip and PNG. */
export function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** As text, a fraction takes over twice the room. From this many on, that outweighs a pointer to them as bytes. */
const LONG_LIST = 6;

function isLongList(value: unknown): value is number[] {
  if (!Array.isArray(value) || value.length < LONG_LIST) return false;
  let fractions = 0;
  for (const item of value) {
    if (typeof item !== 'number' || Number.isNaN(item)) return false;
    if (!Number.isInteger(item)) fractions++;
  }
  return fractions >= LONG_LIST;
}

/** A tree of JSON values, with any doubles, and with `Float64Array`, `Float32Array` and `Int32Array` leaves, as bytes. */
export function encode(tree: unknown): Uint8Array {
  const arrays: Uint8Array[] = [];
  let arrayBytes = 0;
  const json = JSON.stringify(tree, (_, value: unknown) => {
    if (typeof value === 'number')
      return Object.is(value, -0) ? { $: '-0' } : Number.isFinite(value) ? value : { $: `${value}` };
    const array = isLongList(value) ? Float64Array.from(value) : value;
    if (!ArrayBuffer.isView(array)) return value;
    const sparse = value instanceof Float64Array ? packSparse(value) : undefined;
    const bytes = sparse ?? new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    const place = { at: arrayBytes, bytes: bytes.length };
    arrays.push(bytes);
    arrayBytes += bytes.length;
    if (sparse) return { $: 'sparse', ...place, length: array.byteLength / 8 };
    return {
      $: array !== value ? 'list' : Object.keys(ARRAYS).find((name) => array instanceof ARRAYS[name]),
      ...place,
    };
  });
  const text = new TextEncoder().encode(json);
  const bytes = new Uint8Array(HEADER + text.length + arrayBytes + CHECKSUM);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint32(VERSION_AT, FORMAT_VERSION, true);
  view.setUint32(LENGTH_AT, bytes.length, true);
  view.setUint32(TEXT_LENGTH_AT, text.length, true);
  view.setUint32(HEADER_CHECKSUM_AT, crc32(bytes.subarray(0, HEADER_CHECKSUM_AT)), true);
  let at = HEADER;
  for (const part of [text, ...arrays]) {
    bytes.set(part, at);
    at += part.length;
  }
  view.setUint32(at, crc32(bytes.subarray(0, at)), true);
  return bytes;
}

function refuse(cause: string): never {
  throw new SlantsError('state', `modelState: ${cause}`);
}

function verify(bytes: Uint8Array, view: DataView): void {
  if (!MAGIC.every((byte, i) => i >= bytes.length || bytes[i] === byte))
    refuse('these bytes are not an rx-slants state, or its start is corrupt');
  if (bytes.length < HEADER + CHECKSUM) refuse(`the state is truncated: it has only ${bytes.length} bytes`);
  const version = view.getUint32(VERSION_AT, true);
  const intact = view.getUint32(HEADER_CHECKSUM_AT, true) === crc32(bytes.subarray(0, HEADER_CHECKSUM_AT));
  if (version > FORMAT_VERSION) {
    const cause = `the state has format version ${version}, newer than the ${FORMAT_VERSION} that this release reads`;
    refuse(
      intact ? `${cause}; upgrade rx-slants` : `${cause}, and its header's checksum doesn't match: it may be corrupt`,
    );
  }
  if (!intact) refuse("the state is corrupt: its header's checksum doesn't match");
  const length = view.getUint32(LENGTH_AT, true);
  if (bytes.length < length) refuse(`the state is truncated: it has ${bytes.length} of its ${length} bytes`);
  if (bytes.length > length) refuse(`the state is corrupt: ${bytes.length - length} bytes follow its end`);
  if (view.getUint32(length - CHECKSUM, true) !== crc32(bytes.subarray(0, length - CHECKSUM))) {
    refuse("the state is corrupt: its checksum doesn't match");
  }
}

/** The tree that was encoded, sharing no memory with `bytes`, and the version of its format. */
export function decode(bytes: Uint8Array): { version: number; tree: unknown } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  verify(bytes, view);
  const arraysAt = HEADER + view.getUint32(TEXT_LENGTH_AT, true);
  const json: unknown = JSON.parse(new TextDecoder().decode(bytes.subarray(HEADER, arraysAt)));
  return { version: view.getUint32(VERSION_AT, true), tree: revive(json, bytes.subarray(arraysAt)) };
}

/** Puts numbers and arrays in the place of what stands for them. It takes a fraction of the time of JSON's own reviver. */
function revive(json: unknown, arrays: Uint8Array): unknown {
  if (typeof json !== 'object' || json === null) return json;
  const { $, at, bytes, length } = json as { $?: unknown; at?: number; bytes: number; length: number };
  if (typeof $ !== 'string') {
    const node = json as Record<string, unknown>;
    for (const key of Array.isArray(json) ? json.keys() : Object.keys(node))
      if (typeof node[key] === 'object') node[key] = revive(node[key], arrays);
    return node;
  }
  if (at === undefined) return Number($);
  const { buffer } = new Uint8Array(arrays.subarray(at, at + bytes));
  if ($ === 'sparse') return unpackSparse(buffer, length);
  return $ === 'list' ? Array.from(new Float64Array(buffer)) : new ARRAYS[$](buffer);
}
