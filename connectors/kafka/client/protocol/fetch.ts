// The Fetch request, for the committed messages of one partition. Its batches are left packed.
import { Damaged, type Exchange, WireReader, WireWriter } from './wire.js';

/** From version 12 the broker checks for a truncated log, and from 13 it knows the topic by its id. */
export const FETCH = { key: 1, name: 'Fetch', oldest: 4, newest: 13 };
const [FLEXIBLE, BY_ID] = [12, 13];
const [CONSUMER, READ_COMMITTED, NO_SESSION] = [-1, 1, -1];
const DIVERGING_EPOCH_TAG = 0;

interface FetchRequest {
  topic: string;
  topicId: string;
  partition: number;
  offset: number;
  /** The epoch in which we believe that the broker leads. It refuses if it knows another. */
  leaderEpoch: number;
  /** The epoch in which the message before `offset` was written, or -1. */
  lastEpoch: number;
  maxBytes: number;
  maxWait: number;
}

export interface AbortedTransaction {
  producerId: bigint;
  firstOffset: number;
}

export interface FetchedPartition {
  /** The last stable offset: no transaction before it is open. */
  end: number;
  /** Given if the log isn't the one that we have read: where it ends `lastEpoch`. */
  divergesAt?: number;
  aborted: AbortedTransaction[];
  batches: Buffer;
}

interface Fetched {
  errorCode: number;
  throttleTime: number;
  /** A broker that is throttling leaves it out. */
  partition?: FetchedPartition;
}

export function fetch(newest: number, request: FetchRequest): Exchange<Fetched> {
  const version = request.topicId ? newest : Math.min(newest, BY_ID - 1);
  const body = new WireWriter(version >= FLEXIBLE).tags();
  body.int32(CONSUMER).int32(request.maxWait).int32(1).int32(request.maxBytes).int8(READ_COMMITTED);
  if (version >= 7) body.int32(0).int32(NO_SESSION);
  body.count(1);
  (version >= BY_ID ? body.uuid(request.topicId) : body.string(request.topic)).count(1).int32(request.partition);
  if (version >= 9) body.int32(request.leaderEpoch);
  body.int64(request.offset);
  if (version >= 12) body.int32(request.lastEpoch);
  if (version >= 5) body.int64(-1); // log_start_offset
  body.int32(request.maxBytes).tags().tags();
  if (version >= 7) body.count(0); // forgotten_topics_data
  if (version >= 11) body.string(''); // rack_id
  return { api: FETCH, version, body: body.tags().buffer, decode: (answer) => decode(version, request, answer) };
}

function decode(version: number, request: FetchRequest, answer: Buffer): Fetched {
  const wire = new WireReader(answer, version >= FLEXIBLE);
  wire.tags();
  const fetched: Fetched = { throttleTime: wire.int32(), errorCode: version >= 7 ? wire.int16() : 0 };
  if (version >= 7) wire.int32(); // session_id
  wire.array(() => {
    const sameTopic = version >= BY_ID ? wire.uuid() === request.topicId : wire.string() === request.topic;
    wire.array(() => {
      if (wire.int32() !== request.partition || !sameTopic) throw new Damaged('it is about another partition');
      const errorCode = wire.int16();
      fetched.errorCode ||= errorCode;
      fetched.partition = readPartition(version, wire);
    });
    wire.tags();
  });
  wire.tags();
  wire.end();
  return fetched;
}

function readPartition(version: number, wire: WireReader): FetchedPartition {
  const [highWatermark, lastStable] = [wire.int64(), wire.int64()];
  if (version >= 5) wire.int64(); // log_start_offset
  const aborted = wire.array(() => {
    const transaction = { producerId: wire.bigint64(), firstOffset: wire.int64() };
    wire.tags();
    return transaction;
  });
  if (version >= 11) wire.int32(); // preferred_read_replica
  const batches = wire.bytes() ?? Buffer.alloc(0);
  const partition: FetchedPartition = { end: lastStable < 0 ? highWatermark : lastStable, aborted, batches };
  wire.tags((tag, field) => {
    if (tag === DIVERGING_EPOCH_TAG && field.int32() >= 0) partition.divergesAt = field.int64();
  });
  return partition;
}
