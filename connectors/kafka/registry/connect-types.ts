// Types of Kafka Connect and Debezium that a format's own schema doesn't explain, by the name that is kept beside it.
import { decimal, isoDate } from './numbers.js';

export type Meaning = (value: never) => unknown;

/** Debezium's NUMERIC of no fixed scale. In JSON its bytes are base64. */
function variableDecimal({ value, scale }: { value: Uint8Array | string; scale: number }): number {
  return decimal(typeof value === 'string' ? Buffer.from(value, 'base64') : (value ?? Buffer.alloc(0)), scale ?? 0);
}

/** Counts of days would pass for milliseconds. Larger units are told by their size, and stay numbers. */
export const CONNECT_TYPES: ReadonlyMap<unknown, Meaning> = new Map<string, Meaning>([
  ['io.debezium.data.VariableScaleDecimal', variableDecimal],
  ['io.debezium.time.Date', isoDate],
  ['org.apache.kafka.connect.data.Date', isoDate],
]);
