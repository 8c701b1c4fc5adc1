import { from, map } from 'rxjs';
import { slants } from '../../../../operators/index.js';
import { simulate } from '../../../../src/simulate.js';
import { byKey, json, range } from './broker.js';

export const MODEL = { target: 'x2', lags: 2, onWarning: () => {} };

/** Gives the next messages of an endless series for each key, dealt in turn, and remembers all that it gave. */
export function series(keys) {
  const sources = range(keys).map((key) => simulate('stationary', Infinity, key + 1));
  const sent = [];
  const next = (count) =>
    range(count).map(() => {
      const key = sent.length % keys;
      sent.push(json(`k${key}`, sources[key].next().value));
      return sent.at(-1);
    });
  return { sent, next };
}

/** What each key's rows come to in one run with no Kafka, as a sink would write it. */
export function inMemory(messages, operator = () => slants(MODEL)) {
  const asWritten = map(({ model, confirmed, ...record }) => JSON.parse(JSON.stringify(record)));
  const records = {};
  for (const [key, rows] of Object.entries(byKey(messages))) {
    from(rows)
      .pipe(operator(), asWritten)
      .subscribe((record) => (records[key] ??= []).push(record));
  }
  return records;
}
