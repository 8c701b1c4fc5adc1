import type { Client } from '../client/client.js';
import { describeTopic } from '../client/topics.js';
import type { KafkaMessage, Topic } from '../client/types.js';
import { patientDecode } from '../decoding.js';
import { place } from '../errors.js';
import { decodeJson } from '../formats.js';
import { clientFor } from '../options.js';
import { Intake } from './intake.js';
import type { Need, Options } from './options.js';
import type { Outcome } from './pipelines.js';
import { Rehearsal } from './rehearsal.js';
import { SpreadWatch } from './spread-watch.js';
import { lookAtEach } from './tails.js';

type PreviewOptions = Omit<Options, 'group' | 'to'> & {
  needs: Need[];
  /** How many messages to read, shared among the partitions: the newest, or with `fromBeginning` the oldest. */
  count: number;
};

/** The messages of each partition. What a short one leaves of its share goes to the longer ones. */
async function sampleOf(client: Client, input: Topic, options: PreviewOptions): Promise<KafkaMessage[][]> {
  const spans = Array.from({ length: input.partitions }, () => ({ from: 0, to: 0, messages: [] as KafkaMessage[] }));
  const unmeasured = await lookAtEach(client, input, async (reader, partition) => {
    Object.assign(spans[partition], { from: await reader.start(), to: await reader.end() });
  });
  let left = options.count;
  spans
    .toSorted((a, b) => a.to - a.from - (b.to - b.from))
    .forEach((span, i) => {
      const share = Math.min(span.to - span.from, Math.floor(left / (spans.length - i)));
      if (options.fromBeginning) span.to = span.from + share;
      else span.from = span.to - share;
      left -= share;
    });
  const unread = await lookAtEach(client, input, async (reader, partition) => {
    const { from, to, messages } = spans[partition];
    for await (const batch of reader.between(from, to)) for (const message of batch) messages.push(message);
  });
  for (const partition of [...unmeasured, ...unread])
    client.report({ type: 'notice', message: `Can't read ${place({ topic: input.name, partition })} at present.` });
  return spans.map(({ messages }) => messages);
}

/** Takes some of a topic's messages through fresh models, as a processor would. It joins no group and writes nothing. */
export async function previewTopic(
  options: PreviewOptions,
  take: (outcome: Outcome, message: KafkaMessage, key?: string) => void,
): Promise<Rehearsal> {
  const client = clientFor(options);
  try {
    const input = await describeTopic(client.link(), options.from);
    const sample = await sampleOf(client, input, options);
    const intake = new Intake(patientDecode(options.decode ?? decodeJson, client), options.key, input.partitions);
    const spread = options.key !== undefined && input.partitions > 1 ? new SpreadWatch(client.report) : undefined;
    const rehearsal = new Rehearsal(options, intake, options.needs);
    for (const messages of sample) {
      for (const message of messages) {
        const reading = await rehearsal.read(message);
        if (!reading) continue;
        if ('key' in reading) {
          spread?.see(reading.key, message);
          take(await rehearsal.learn(reading, message), message, reading.key);
        } else take(reading, message);
      }
      rehearsal.close();
    }
    return rehearsal;
  } finally {
    client.close();
  }
}
