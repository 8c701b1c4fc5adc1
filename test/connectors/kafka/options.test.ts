import { Kafka } from 'kafkajs';
import { identity } from 'rxjs';
import { expect, it } from 'vitest';
import { kafkaProcessor, kafkaSink, kafkaSource } from '../../../connectors/kafka/index.js';

// Nothing is subscribed to, so no broker is asked for.
const kafka = new Kafka({ brokers: [] });

it.each([
  ['kafkaSource', kafkaSource, { kafka, group: 'g', topic: 'a' }],
  ['kafkaSink', kafkaSink, { kafka, topic: 'a' }],
  ['kafkaProcessor', kafkaProcessor, { kafka, group: 'g', from: 'a', to: 'b', pipeline: () => identity }],
])('%s refuses a misspelt option when it is built', (name, build, options) => {
  expect(() => build(options)).not.toThrow();
  expect(() => build({ ...options, fromBegining: true })).toThrow(`${name}: unknown option "fromBegining"; it takes`);
});

it('refuses text for a switch, where "false" would count as true', () => {
  expect(() => kafkaSource({ kafka, group: 'g', topic: 'a', skipLostInput: 'false' })).toThrow(
    'skipLostInput must be true or false, but is "false"',
  );
});
