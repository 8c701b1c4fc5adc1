// Sends a file's rows to a topic as JSON, under one key: npx tsx examples/kafka/send-file.ts FILE TOPIC KEY
import { Kafka, logLevel } from 'kafkajs';
import { fileSource } from 'rx-slants/files';
import { kafkaSink } from 'rx-slants/kafka';
import { count } from 'rxjs';

const [file, topic, key] = process.argv.slice(2);
const brokers = process.env.KAFKA_BROKERS?.split(',');
if (!brokers || !key) throw new Error('Set KAFKA_BROKERS, and give a file, a topic and a key.');

const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING });
fileSource(file)
  .pipe(kafkaSink({ kafka, topic, key: () => key, encode: (row) => JSON.stringify(row) }), count())
  .subscribe({
    next: (rows) => console.log(`Sent ${rows} rows to ${topic}.`),
    error: ({ message }: Error) => {
      console.error(message);
      process.exitCode = 1;
    },
  });
