// Kafka's own console producer and consumer.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { kafkaClassPath } from '../../../../scripts/kafka/jars.js';

async function tool(name, flags, input = '') {
  const java = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-cp', await kafkaClassPath(), `org.apache.kafka.tools.${name}`];
  const run = promisify(execFile)('java', [...java, ...flags], { maxBuffer: 1 << 30 });
  run.child.stdin.end(input);
  return (await run).stdout;
}

export function javaProduce(brokers, topic, messages, codec) {
  const flags = ['--bootstrap-server', brokers.join(), '--topic', topic, '--compression-codec', codec];
  const lines = messages.map(({ key, value }) => `${key}\t${value}\n`).join('');
  // Batches larger than a block of any codec.
  return tool('ConsoleProducer', [...flags, '--property', 'parse.key=true', '--batch-size', '500000'], lines);
}

/** All committed messages: it reads until the topic has been silent for a while. */
export async function javaConsume(brokers, topic) {
  const flags = ['--bootstrap-server', brokers.join(), '--topic', topic, '--from-beginning', '--timeout-ms', '20000'];
  const format = ['--isolation-level', 'read_committed', '--property', 'print.key=true'];
  const lines = (await tool('consumer.ConsoleConsumer', [...flags, ...format])).trimEnd().split('\n');
  return lines.map((line) => line.split('\t')).map(([key, value]) => ({ key, value }));
}
