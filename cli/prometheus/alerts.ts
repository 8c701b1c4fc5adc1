// The incidents of a run, on their way to the servers of --alertmanager.
import { Subject } from 'rxjs';
import { alertmanagerSink } from '../../connectors/prometheus/alertmanager-sink.js';
import type { Labels } from '../../connectors/prometheus/answer.js';
import { labelsOfName } from '../../connectors/prometheus/series-name.js';
import type { LiveServer } from '../../connectors/server/index.js';
import type { Incident } from '../../src/records.js';
import { messageOf } from '../failure.js';
import { type AlertFlags, alertOptions } from '../flags/alertmanager.js';
import { say } from '../output/terminal.js';
import type { Run, RunFlags } from '../run/run.js';
import { sayNotice } from './query-input.js';

export interface Alerts {
  add(incident: Incident): void;
  /** Sends what is left. */
  finish(): Promise<void>;
}

/** `target` names what is watched. Alerts link to the server's page, or else to the query's graph. */
export function startAlerts(
  flags: AlertFlags & RunFlags,
  run: Run,
  target: string,
  server?: LiveServer,
): Alerts | undefined {
  const { query } = flags;
  const options = alertOptions(flags, query === undefined ? { target } : { query });
  if (!options) return undefined;
  const labelsOf = (key?: string): Labels => {
    const own = run.query && flags.series === undefined && (run.query.keys.labelsOf(key) ?? labelsOfName(key ?? ''));
    if (own) return own;
    // A series that has a name and no other label is called by that alone.
    return key === undefined
      ? {}
      : { [run.query && flags.series === undefined ? '__name__' : (flags.key ?? 'key')]: key };
  };
  const sink = alertmanagerSink({
    ...options,
    labelsOf,
    link: server?.link ?? (() => run.query?.link),
    state: run.stateFile?.state,
    isReplaying: () => run.replaying,
    onNotice: sayNotice,
  });
  const incidents = new Subject<Incident>();
  const failure = new Promise((resolve) =>
    incidents.pipe(sink).subscribe({ error: resolve, complete: () => resolve(undefined) }),
  );
  return {
    add: (incident) => incidents.next(incident),
    async finish() {
      incidents.complete();
      const error = await failure;
      if (error === undefined) return;
      const message = `the last alerts were not sent: ${messageOf(error)}`;
      // A signal is the ordinary end of a live feed, and the next run sends them.
      if (!run.stop.interrupted) throw new Error(message, { cause: error });
      say(`warning: ${message}`);
    },
  };
}
