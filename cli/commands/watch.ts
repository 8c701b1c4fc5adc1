import { Command, Option } from 'commander';
import { identity, pipe, tap } from 'rxjs';
import type { FileRow } from '../../connectors/files/index.js';
import { listNames } from '../../connectors/files/names.js';
import { incidents, openIncidents } from '../../operators/incidents.js';
import { confirmTerms } from '../../operators/index.js';
import type { Forecast, Incident } from '../../src/records.js';
import { addAlertFlags, type AlertFlags } from '../flags/alertmanager.js';
import { addKeyFlags, modelOf } from '../flags/keys.js';
import { addModelFlags } from '../flags/model.js';
import { addRunFlags, FILE_HELP } from '../flags/run.js';
import { sensitivityFlag } from '../flags/sensitivity.js';
import { INCIDENT_FORMATS, type IncidentFormat, incidentLine } from '../output/incident-lines.js';
import { replaceFile } from '../output/output-file.js';
import { startAlerts } from '../prometheus/alerts.js';
import { type ModelRunFlags, startModelRun } from '../run/model-run.js';
import { IncidentTally } from '../summary/incident-tally.js';

interface WatchFlags extends ModelRunFlags, AlertFlags {
  sensitivity?: number;
  format?: IncidentFormat;
}

const EXAMPLES = `
Examples:
  slants watch cpu.csv
  slants watch hosts.csv --target cpu --key host --state hosts.state
  slants watch requests.jsonl --grid 1m --aggregate count --empty zero
  slants watch --prometheus http://localhost:9090 --query node_load1 --alertmanager http://localhost:9093
  tail -n +1 -f feed.csv | slants watch - --target load | ./page-someone

A line goes to standard output when an incident opens, and when it closes. Warnings and the summary go to standard error.`;

export function watchCommand(): Command {
  const command = new Command('watch')
    .description('report the incidents of a file or a live feed, as they open and close')
    .argument('[file]', FILE_HELP)
    .optionsGroup('Incidents:')
    .addOption(sensitivityFlag())
    .optionsGroup('The model:');
  addKeyFlags(addModelFlags(command))
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <name>', 'how to write the incidents (default: text on a terminal, or else jsonl)').choices(
        INCIDENT_FORMATS,
      ),
    );
  addAlertFlags(command).optionsGroup('Output:');
  return addRunFlags(command).addHelpText('after', EXAMPLES).action(watch);
}

async function watch(file: string | undefined, flags: WatchFlags): Promise<void> {
  const started = await startModelRun(file, flags, { watched: true });
  if (!started) return;
  const { run, feed, options, report } = started;
  const { target } = feed;
  const state = run.stateFile?.state;

  const alerts = startAlerts(flags, run, target);
  const tally = new IncidentTally();
  const open = new Set<string | undefined>();
  const format = flags.format ?? (process.stdout.isTTY ? 'text' : 'jsonl');
  const take = (event: Incident): void => {
    tally.addEvent(event);
    report?.addIncident(event);
    alerts?.add(event);
    open[event.status === 'open' ? 'add' : 'delete'](event.key);
    run.stdout.add(incidentLine(event, format));
  };
  let row: FileRow;
  const pipeline = pipe(
    tap((next: FileRow) => (row = next)),
    modelOf(flags, { ...options, state, onWarning: run.warnings.ofRow }),
    report
      ? pipe(
          confirmTerms(),
          tap((record) => report.add(record, row)),
        )
      : identity,
    tap((record: Forecast) => tally.addRecord(record)),
    incidents({ sensitivity: flags.sensitivity }),
  );
  await run.feed(feed, pipeline, take, process.stdout.isTTY);
  await alerts?.finish();
  if (run.stdout.closed) return;
  if (tally.rows === 0 && run.nothingNew) return run.finish(() => 'No new rows.');
  // Silence must mean that all is well. Only a state that has had values can tell a gap from a wrong column.
  if (tally.rows === 0 || (!tally.valued && !state && !run.stop.interrupted))
    throw run.failure(`no row has a usable value of ${listNames([target])}`);
  if (flags.report && report) replaceFile(flags.report, report.html());
  await run.finish(() => tally.summary(target, state ? openIncidents(state) : open.size));
}
