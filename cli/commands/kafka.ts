import { Command, InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../failure.js';
import { addAlertFlags } from '../flags/alertmanager.js';
import { addEventFlags } from '../flags/events.js';
import { addModelFlags } from '../flags/model.js';
import { sensitivityFlag } from '../flags/sensitivity.js';
import { addServeFlags } from '../flags/serve.js';
import { names, port, wholeNumber } from '../flags/values.js';
import { type KafkaFlags, watches } from '../kafka/flags.js';

const HELP = `
Keeps one model for each message key, or for each value of --key, and writes each
record as JSON under that name, exactly once. Models are kept in a compacted topic.
Run more processes with the same --group to share the partitions. SIGTERM or Ctrl-C
commits, saves the models and exits with 0.

Secrets are never flags. They come from files, or from the environment:
  KAFKA_SASL_PASSWORD        the SASL password, or an OAuth client's secret
  KAFKA_TLS_KEY_PASSPHRASE   the passphrase of --tls-key
  SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD, or SCHEMA_REGISTRY_TOKEN

Examples:
  slants kafka --brokers localhost:9092 --from cpu --preview \\
    --key tags.host --target fields.usage_user --time timestamp
  slants kafka --brokers localhost:9092 --group demand --from readings \\
    --to forecasts --target demand --dead-letter rejects --metrics-port 9464`;

const PREVIEWED_MESSAGES = '1000';

function addresses(text: string): string[] {
  const list = names(text);
  const valid = (address: string): boolean => Number(/^[\w.-]+:(\d+)$/.exec(address)?.[1]) <= 65535;
  if (!list.every(valid)) throw new InvalidArgumentError('It must be host:port, or several with commas between them.');
  return list;
}

function extensions(text: string): Record<string, string> {
  const pairs = names(text).map((pair) => /^([A-Za-z]+)=(.+)$/.exec(pair)?.slice(1) ?? []);
  if (pairs.some(({ length }) => length === 0)) throw new InvalidArgumentError('It must be like a=1,b=2.');
  return Object.fromEntries(pairs);
}

export function kafkaCommand(): Command {
  const command = new Command('kafka')
    .description('forecast a Kafka topic into another, exactly once, with a model for each key')
    .addOption(
      new Option('--brokers <list>', 'host:port of one or more brokers')
        .env('KAFKA_BROKERS')
        .argParser(addresses)
        .makeOptionMandatory(),
    )
    .option('--group <id>', 'the consumer group; it also names the saved models')
    .requiredOption('--from <topic>', 'the topic to read')
    .option('--to <topic>', 'the topic to write')
    .option('--from-beginning', 'start a new group at the oldest message (default: at the next to arrive)')
    .option('--dead-letter <topic>', 'put invalid messages here (default: stop at the first)')
    .option('--incidents <topic>', 'also write incidents here, as they open and close')
    .addOption(sensitivityFlag())
    .option('--group-incidents', 'write one event for the incidents of a partition that begin together')
    .addOption(
      new Option(
        '--preview [n]',
        'try the flags on the newest n messages: it needs no --group or --to, and writes nothing',
      )
        .preset(PREVIEWED_MESSAGES)
        .argParser(wholeNumber(1)),
    )
    .optionsGroup('Messages:')
    .option('--key <field>', "the field that names the series (default: the message's key)")
    .addOption(new Option('--message-time', "take the message's timestamp as the row's time").conflicts('time'))
    .option('--schema-registry <urls>', "read Avro, JSON Schema or Protobuf in Confluent's framing (default: JSON)")
    .optionsGroup('The model:');
  return addServeFlags(addAlertFlags(addEventFlags(addModelFlags(command))))
    .optionsGroup('Running:')
    .option(
      '--session-timeout <ms>',
      'how long the group waits for a silent process (default: 15000)',
      wholeNumber(1000),
    )
    .option('--retry-timeout <ms>', 'how long to wait out an outage (default: 300000)', wholeNumber(1))
    .option('--commit-interval <ms>', 'the least time between transactions (default: 100)', wholeNumber(0))
    .option(
      '--snapshot-interval <ms>',
      'how long a changed model may go unsaved (default: until saving is cheaper than replaying its rows)',
      wholeNumber(0),
    )
    .option('--state-topic <topic>', 'where the models are kept (default: GROUP-FROM-state)')
    .option('--max-keys <n>', 'the most models in one partition (default: 10000)', wholeNumber(1))
    .option('--skip-lost-input', "carry on past input that has expired, was replaced or can't be read")
    .option('--client-id <id>', 'the name that the brokers know it by, as for quotas', 'slants')
    .option('--metrics-port <n>', 'serve /metrics for Prometheus and /health on this port', port)
    .option('--metrics-host <address>', 'the address to serve them on', '127.0.0.1')
    .optionsGroup('Security:')
    .option('--tls', "connect with TLS, trusting the system's authorities")
    .option('--tls-ca <file>', 'connect with TLS, trusting the authorities in this PEM file')
    .option('--tls-cert <file>', 'a client certificate (PEM), with --tls-key')
    .option('--tls-key <file>', 'its private key (PEM)')
    .addOption(
      new Option('--sasl <mechanism>', 'log in with SASL').choices([
        'plain',
        'scram-sha-256',
        'scram-sha-512',
        'oauthbearer',
      ]),
    )
    .addOption(
      new Option('--sasl-username <name>', 'the user, or the OAuth client, to log in as').env('KAFKA_SASL_USERNAME'),
    )
    .option('--sasl-password-file <file>', "a file that holds the password, or the client's secret")
    .option('--sasl-token-url <url>', 'for oauthbearer: the endpoint that gives that client tokens')
    .option('--sasl-scope <scope>', 'the scope to ask it for')
    .option('--sasl-token-file <file>', 'for oauthbearer: a file that holds a token, and is read at each login')
    .option('--sasl-extensions <list>', 'for oauthbearer: name=value pairs, with commas between them', extensions)
    .addHelpText('after', HELP)
    .action(start);
}

/** What it runs is loaded only now, so that the other commands never load kafkajs. */
async function start(flags: KafkaFlags): Promise<void> {
  const { group, to, preview } = flags;
  if (flags.sensitivity !== undefined && !watches(flags))
    throw new UsageError('--sensitivity needs --incidents, --alertmanager or --serve');
  if (flags.groupIncidents && flags.incidents === undefined)
    throw new UsageError('--group-incidents needs --incidents');
  if (preview !== undefined) return (await import('../kafka/preview.js')).previewKafka(flags, preview);
  if (group === undefined || to === undefined)
    throw new UsageError(`--${group === undefined ? 'group' : 'to'} is required, unless --preview is given`);
  await (await import('../kafka/run.js')).runKafka({ ...flags, group, to });
}
