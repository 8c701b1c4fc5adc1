import type { Fetched, FetchedRecord } from './kafkajs.js';

/** A control record's key is a version and a type, of two bytes each. */
const isAbortMarker = ({ key }: FetchedRecord): boolean => key?.readInt16BE(2) === 0;

/** The records of a fetch, less transaction markers and whatever was aborted, however the transactions overlap. */
export function committedRecords({
  messages,
  abortedTransactions,
}: Omit<Fetched, 'lastStableOffset'>): FetchedRecord[] {
  const toCome = abortedTransactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string>();
  return messages.filter((record) => {
    while (toCome.length > 0 && Number(toCome[toCome.length - 1].firstOffset) <= Number(record.offset)) {
      aborting.add(toCome[toCome.length - 1].producerId);
      toCome.length--;
    }
    const batch = record.batchContext;
    if (!batch?.inTransaction) return !record.isControlRecord;
    if (record.isControlRecord && isAbortMarker(record)) aborting.delete(batch.producerId);
    return !record.isControlRecord && !aborting.has(batch.producerId);
  });
}
