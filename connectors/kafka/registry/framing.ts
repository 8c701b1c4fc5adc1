// Where Confluent's serializers put a schema's id: in a header or, failing that, in front of the payload. It is a
// zero and a 4-byte number or, in a header, a one and a 16-byte GUID. In Protobuf, the path to a message in the file comes next.
import type { KafkaMessage } from '../client/types.js';
import { FRAME_BYTES, isFramed } from '../formats.js';

/** A number, or a GUID. */
export type SchemaId = number | string;

export interface Framed {
  id: SchemaId;
  payload: Buffer;
}

const GUID_FRAME_BYTES = 17;

function unframe(bytes: Buffer): Framed | undefined {
  if (isFramed(bytes)) return { id: bytes.readInt32BE(1), payload: bytes.subarray(FRAME_BYTES) };
  if (bytes[0] !== 1 || bytes.length < GUID_FRAME_BYTES) return undefined;
  const id = bytes.toString('hex', 1, GUID_FRAME_BYTES).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return { id, payload: bytes.subarray(GUID_FRAME_BYTES) };
}

/** Nothing, if the key or value names no schema. Of headers with one name, the last counts. */
export function framingOf(bytes: Buffer, header: string, message?: KafkaMessage): Framed | undefined {
  const given = message?.headers?.[header];
  const last = Array.isArray(given) ? given.at(-1) : given;
  if (!last && bytes[0] !== 0) return undefined;
  return unframe(last ? Buffer.concat([Buffer.from(last), bytes]) : bytes);
}
