// Avro in and Avro out, through the `decode` and `encode` hooks: npx tsx examples/kafka/avro.ts
import avro from 'avsc';
import { slantsByKey } from 'rx-slants';
import { kafkaSink, kafkaSource, messageKey } from 'rx-slants/kafka';
import { from as fromList, lastValueFrom, take } from 'rxjs';
import { playground, type Reading, readings } from './playground.js';

const readingType = avro.Type.forSchema({
  type: 'record',
  name: 'Reading',
  fields: [
    { name: 'load', type: 'double' },
    { name: 'temperature', type: 'double' },
  ],
});
const forecastType = avro.Type.forSchema({
  type: 'record',
  name: 'Forecast',
  fields: [
    { name: 'index', type: 'long' },
    { name: 'actual', type: ['null', 'double'] },
    { name: 'predicted', type: ['null', 'double'] },
    { name: 'anomaly', type: 'boolean' },
  ],
});

const { kafka, group, from, to, stop } = await playground();
const messages = [...readings(200)];

await lastValueFrom(
  fromList(messages).pipe(
    kafkaSink({
      kafka,
      topic: from,
      key: ({ machine }) => machine,
      encode: ({ reading }) => readingType.toBuffer(reading),
    }),
  ),
);

await lastValueFrom(
  kafkaSource<Reading>({
    kafka,
    group,
    topic: from,
    fromBeginning: true,
    decode: (value) => readingType.fromBuffer(value),
  }).pipe(
    take(messages.length),
    slantsByKey({ key: messageKey, target: 'temperature', lags: 3 }),
    kafkaSink({ kafka, topic: to, encode: (forecast) => forecastType.toBuffer(forecast) }),
  ),
);

// Any Avro consumer can read them back.
const decode = (value: Buffer): { index: number } => forecastType.fromBuffer(value);
await kafkaSource({ kafka, group: `${group}-reader`, topic: to, fromBeginning: true, decode })
  .pipe(take(messages.length))
  .forEach((forecast) => {
    if (forecast.index === 199) console.log(messageKey(forecast), JSON.stringify(forecast));
  });
await stop();
