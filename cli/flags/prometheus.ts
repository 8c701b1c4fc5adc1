import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Access } from '../../connectors/prometheus/endpoint.js';
import { isSince, isStep } from '../../connectors/prometheus/source-options.js';
import { lengthOf } from '../../src/feed/events/grid-options.js';
import { UsageError } from '../failure.js';

/** The flags that take a query's samples in place of a file. */
export interface PrometheusFlags {
  prometheus?: string;
  query?: string;
  step?: string;
  since?: string;
  queryOffset?: string;
}

function textWhere(rule: string, holds: (text: string) => boolean): (text: string) => string {
  return (text) => {
    if (!holds(text)) throw new InvalidArgumentError(`It must be ${rule}.`);
    return text;
  };
}

export function addPrometheusFlags(command: Command): Command {
  return command
    .optionsGroup('Prometheus (log in with PROMETHEUS_TOKEN, or PROMETHEUS_USERNAME and PROMETHEUS_PASSWORD):')
    .option('--prometheus <url>', 'read a query from this server, in place of a file')
    .option('--query <promql>', 'the series to take; each is a key, unless --key names labels')
    .option('--step <duration>', 'the time between rows (default: 1m)', textWhere('a duration like 30s or 5m', isStep))
    .option(
      '--since <when>',
      'how much history to learn, or the time to start at (default: 14d)',
      textWhere('a duration like 14d, or a time like 2024-01-31T18:00Z', isSince),
    )
    .addOption(
      new Option('--query-offset <duration>', 'how long to wait for late samples (default: 15s)').argParser(
        textWhere('a duration like 30s', (text) => lengthOf(text) >= 0),
      ),
    );
}

/** Refuses any but one input: a file, or a query. */
export function checkInput(file: string | undefined, flags: PrometheusFlags): void {
  const { prometheus, query, step, since, queryOffset } = flags;
  if (prometheus !== undefined) {
    if (file !== undefined) throw new UsageError('give a file or --prometheus, but not both');
    if (!query?.trim()) throw new UsageError('--prometheus needs --query');
    return;
  }
  const stray = Object.entries({ query, step, since, 'query-offset': queryOffset }).find(([, given]) => given);
  if (stray) throw new UsageError(`--${stray[0]} needs --prometheus`);
  if (file === undefined) throw new UsageError("missing required argument 'file'. Give a file, - or --prometheus.");
}

/** A server's login. Secrets are never flags, which anyone on the machine can read. */
export function accessOf(server: 'PROMETHEUS' | 'ALERTMANAGER', urls: readonly string[]): Access {
  if (urls.some((url) => /^[^/]*\/\/[^/]*@/.test(url)))
    throw new UsageError(`--${server.toLowerCase()} takes no login: set ${server}_USERNAME and ${server}_PASSWORD`);
  const [token, username, password] = ['TOKEN', 'USERNAME', 'PASSWORD'].map((name) => process.env[`${server}_${name}`]);
  return { token, username, password };
}
