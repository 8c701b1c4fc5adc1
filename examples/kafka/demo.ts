// `npm run example:kafka`: starts a broker, feeds it three machines' readings, and forecasts each exactly once.
import { slants } from 'rx-slants';
import { kafkaProcessor, kafkaSink, messageKey } from 'rx-slants/kafka';
import { from as fromList, lastValueFrom } from 'rxjs';
import { playground, type Reading, readings } from './playground.js';

const STEPS = 400;
const { kafka, group, from, to, stop } = await playground();
const messages = [...readings(STEPS)];

await lastValueFrom(
  fromList(messages).pipe(
    kafkaSink({ kafka, topic: from, key: ({ machine }) => machine, encode: ({ reading }) => JSON.stringify(reading) }),
  ),
);
console.log(`Sent ${messages.length} readings to ${from}. Some of the forecasts that went to ${to}:\n`);

const done = new AbortController();
const committed = kafkaProcessor({
  kafka,
  group,
  from,
  to,
  fromBeginning: true,
  pipeline: (state) => slants<Reading>({ target: 'temperature', lags: 3, state }),
  signal: done.signal,
});

const figure = (value: number | null) => (value?.toFixed(1) ?? '-').padStart(5);
let count = 0;
await committed.forEach(({ record }) => {
  const { index, actual, predicted, lower, upper, anomaly } = record;
  if (index % 100 === 99 || anomaly) {
    const forecast = `forecast ${figure(predicted)} (${figure(lower)} to ${figure(upper)})`;
    const row = `${messageKey(record).padEnd(5)} row ${String(index).padStart(3)}`;
    console.log(`${row}  ${forecast}  actual ${figure(actual)}${anomaly ? '  anomaly' : ''}`);
  }
  if (++count === messages.length) done.abort();
});
console.log(`\n${count} forecasts committed.`);
await stop();
