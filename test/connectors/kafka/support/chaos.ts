import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { byKey, until } from './broker.js';
import { fileRun } from './command.js';

/** On a busy machine the workers fall behind, and a feed that went by the clock alone would make the test ever longer. */
const MOST_BEHIND = 1500;

/** Sends a few rows at a time until the result is called, so that every fault strikes work under way. */
export async function trickle(broker, { group, from }, rows) {
  const producer = broker.kafka.producer({ idempotent: true });
  await producer.connect();
  let [flowing, done] = [true, 0];
  const sending = (async () => {
    for (; flowing; await sleep(80)) {
      if (rows.sent.length - done < MOST_BEHIND) await producer.send({ topic: from, messages: rows.next(16) });
      else done = (await broker.offsets(group, from)).reduce((sum, offset) => sum + Math.max(offset, 0), 0);
    }
  })().finally(() => producer.disconnect());
  sending.catch(() => {});
  onTestFinished(() => void (flowing = false));
  return () => ((flowing = false), sending);
}

/** Resolves once every partition has committed something more. */
export async function progress(broker, { group, from }) {
  const before = await broker.offsets(group, from);
  await until(async () => (await broker.offsets(group, from)).every((offset, i) => offset > before[i]));
}

/** Lets the workers finish and stops them, then compares what `read` finds with the file run. */
export async function expectFileRun(broker, { group, from, to }, workers, messages, read = broker.read) {
  await until(() => broker.caughtUp(group, from));
  for (const worker of workers) expect(await worker.signal('SIGTERM').exit, worker.log).toBe(0);
  const [written, expected] = [byKey(await read(to)), await fileRun(messages)];
  const counts = (records) => Object.fromEntries(Object.entries(records).map(([key, list]) => [key, list.length]));
  expect(counts(written)).toEqual(counts(byKey(messages)));
  for (const key of Object.keys(expected)) expect(written[key]).toEqual(expected[key]);
}
