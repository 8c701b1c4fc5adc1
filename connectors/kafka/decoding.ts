import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from './client/client.js';
import { KafkaError } from './errors.js';
import type { Decode } from './formats.js';
import { backOff } from './pacing.js';

const isOutage = (error: unknown): error is KafkaError => error instanceof KafkaError && error.code === 'connection';

/**
 * `decode`, made to wait out an outage of whatever it depends on, such as a schema registry. It tells of one by
 * rejecting with a `KafkaError` of code `connection`. No `KafkaError` of a decoder is ever the message's fault.
 */
export function patientDecode<T>(decode: Decode<T>, client: Client): Decode<T> {
  let waiting = 0;

  async function retry<Made>(again: () => Made | Promise<Made>, first: KafkaError): Promise<Made> {
    const since = performance.now();
    if (waiting++ === 0) client.report({ type: 'waiting', on: 'decoder', reason: first.message });
    try {
      for (let attempt = 0; ; attempt++) {
        await sleep(backOff(attempt, 100, 2000));
        if (client.hurried) throw first;
        try {
          return await again();
        } catch (error) {
          if (!isOutage(error) || performance.now() - since >= client.retryTimeout) throw error;
        }
      }
    } finally {
      if (--waiting === 0 && !client.hurried) client.report({ type: 'waiting', on: 'decoder' });
    }
  }

  function patient<Message, Made>(read: (bytes: Buffer, message: Message) => Made | Promise<Made>): typeof read {
    return (bytes, message) => {
      const made = read(bytes, message);
      if (!(made instanceof Promise)) return made;
      return made.catch((error) =>
        isOutage(error) ? retry(() => read(bytes, message), error) : Promise.reject(error),
      );
    };
  }

  return Object.assign(patient(decode), { key: decode.key && patient(decode.key) });
}
