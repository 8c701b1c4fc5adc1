// `slants kafka` at work: a processor, with a log, servers, alerts and a clean stop around it.
import { pipe } from 'rxjs';
import type { Decode } from '../../connectors/kafka/formats.js';
import { commandProcessor } from '../../connectors/kafka/processor/kafka-processor.js';
import type { Fields } from '../../src/feed/rows/fields.js';
import type { ModelState } from '../../src/state/model-state.js';
import { alertOptions } from '../flags/alertmanager.js';
import { startServer } from '../flags/serve.js';
import { KafkaAlerts } from './alerts.js';
import { type KafkaFlags, watches } from './flags.js';
import { Health } from './health.js';
import { clientOf, decoderOf } from './input.js';
import { log, logEvent, logSome } from './log.js';
import { Metrics } from './metrics.js';
import { commandPipeline } from './pipeline.js';
import { serveMetrics } from './server.js';

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'];

/** Runs until a signal has drained it, or until it fails. */
export async function runKafka(flags: KafkaFlags & { group: string; to: string }): Promise<void> {
  const { group, from, to, fromBeginning, deadLetter, stateTopic, maxKeys, skipLostInput } = flags;
  const { sessionTimeout, retryTimeout, commitInterval, snapshotInterval, metricsHost, metricsPort } = flags;
  const { key, incidents, sensitivity } = flags;
  const stopping = new AbortController();
  const health = new Health();
  const metrics = metricsPort === undefined ? undefined : new Metrics();
  const {
    pipeline: forecasts,
    terms,
    hints,
  } = commandPipeline(flags, (kind, text) => {
    logSome(kind, text);
    metrics?.noteWarning(kind);
  });
  const states = new Map<string, ModelState>();
  const live = await startServer(flags, { state: states, title: from, health: () => health });
  const pipeline: typeof forecasts = live ? (state, name) => pipe(forecasts(state, name), live.show()) : forecasts;
  const sink = alertOptions(flags, { topic: from, group });
  const labelsOf = (name = ''): Record<string, string> => ({ [key ?? 'key']: name });
  const alerts = sink && new KafkaAlerts({ ...sink, labelsOf, link: live?.link });
  const committed = commandProcessor(
    {
      ...{ group, from, to, fromBeginning, deadLetter, stateTopic, maxKeys, skipLostInput },
      ...{ sessionTimeout, retryTimeout, commitInterval, snapshotInterval, key, incidents, sensitivity, pipeline },
      groupIncidents: flags.groupIncidents,
      watch: watches(flags),
      states: live && states,
      kafka: clientOf(flags),
      decode: decoderOf(flags) as Decode<Fields>,
      signal: stopping.signal,
      onEvent: (event) => {
        logEvent(event);
        if (event.type === 'evicted') hints.judgeKeys();
        if (event.type === 'incident') live?.add(event.incident);
        alerts?.noteEvent(event);
        health.noteEvent(event);
        metrics?.noteEvent(event);
      },
    },
    terms,
  );
  const server = metrics && (await serveMetrics({ metrics, health }, metricsHost, metricsPort ?? 0));
  if (server) log(`Serving ${server.url}/metrics and ${server.url}/health`);
  if (live) log(`The live page is at ${live.link()}`);

  // A terminal and a launcher such as npm may each pass on the same Ctrl-C, so a second signal changes nothing.
  const stop = (): void => {
    if (!stopping.signal.aborted) log('Stopping: committing, and saving the models.');
    health.noteStopping();
    stopping.abort();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  let records = 0;
  try {
    await committed.forEach(({ record }) => {
      records++;
      metrics?.noteRecord(record);
    });
    hints.judgeKeys();
    log(`Stopped after writing ${records} records.`);
  } finally {
    await alerts?.finish();
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    server?.close();
    await live?.close();
  }
}
