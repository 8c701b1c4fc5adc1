import { Command, Option } from 'commander';
import { identity, type OperatorFunction, pipe, tap } from 'rxjs';
import type { FileRow } from '../../connectors/files/index.js';
import { listNames } from '../../connectors/files/names.js';
import { incidents, openIncidents } from '../../operators/incidents.js';
import { confirmTerms, groupIncidents, type ModelState, modelState, slantsVector } from '../../operators/index.js';
import type { Forecast, Incident, IncidentGroup } from '../../src/records.js';
import { UsageError } from '../failure.js';
import { addAlertFlags, type AlertFlags } from '../flags/alertmanager.js';
import { addKeyFlags, checkKeyFlags, modelOf } from '../flags/keys.js';
import { addModelFlags, modelOptions } from '../flags/model.js';
import { addRunFlags, FILE_HELP } from '../flags/run.js';
import { sensitivityFlag } from '../flags/sensitivity.js';
import { addServeFlags, type ServeFlags } from '../flags/serve.js';
import { names } from '../flags/values.js';
import { INCIDENT_FORMATS, type IncidentFormat, incidentLine } from '../output/incident-lines.js';
import { replaceFile } from '../output/output-file.js';
import { startAlerts } from '../prometheus/alerts.js';
import type { ForecastReport } from '../report/forecast-report.js';
import type { Feed } from '../run/feed.js';
import { type ModelRunFlags, startModelRun } from '../run/model-run.js';
import { Run } from '../run/run.js';
import { keepServing, serveRun } from '../run/serving.js';
import { IncidentTally } from '../summary/incident-tally.js';

interface WatchFlags extends ModelRunFlags, AlertFlags, ServeFlags {
  sensitivity?: number;
  targets?: string[];
  groupIncidents?: boolean;
  format?: IncidentFormat;
}

/** What a watch is started with. `state` is the file's, or one that only the server reads. */
interface Setting {
  run: Run;
  state: ModelState;
  tally: IncidentTally;
}

/** An open input, and the model whose records are to be watched. */
interface Watch {
  feed: Feed;
  model: OperatorFunction<FileRow, Forecast | Record<string, Forecast>>;
  report?: ForecastReport;
}

const EXAMPLES = `
Examples:
  slants watch cpu.csv
  slants watch hosts.csv --target cpu --key host --state hosts.state --group-incidents
  slants watch server.csv --targets all --group-incidents
  slants watch hosts.csv --targets cpu,memory --key host
  slants watch requests.jsonl --grid 1m --aggregate count --empty zero
  slants watch --prometheus http://localhost:9090 --query node_load1 --alertmanager http://localhost:9093 --serve 8080
  tail -n +1 -f feed.csv | slants watch - --target load | ./page-someone

A line goes to standard output when an incident opens, and when it closes. Warnings and the summary go to standard error.`;

export function watchCommand(): Command {
  const command = new Command('watch')
    .description('report the incidents of a file or a live feed, as they open and close')
    .argument('[file]', FILE_HELP)
    .optionsGroup('Incidents:')
    .addOption(sensitivityFlag())
    .option('--group-incidents', 'write one event for the incidents that begin together, and not one for each')
    .optionsGroup('The model:')
    .option(
      '--targets <a,b>',
      'watch several series of each row, or all, in place of --target; they are then the default inputs',
      names,
    );
  addKeyFlags(addModelFlags(command))
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <name>', 'how to write the incidents (default: text on a terminal, or else jsonl)').choices(
        INCIDENT_FORMATS,
      ),
    );
  addServeFlags(addAlertFlags(command)).optionsGroup('Output:');
  return addRunFlags(command).addHelpText('after', EXAMPLES).action(watch);
}

async function watchOne(flags: WatchFlags, { run, state, tally }: Setting): Promise<Watch | undefined> {
  const started = await startModelRun(run, flags, { watched: true });
  if (!started) return undefined;
  const { feed, options, report } = started;
  let row: FileRow;
  const model = pipe(
    tap((next: FileRow) => (row = next)),
    modelOf(flags, { ...options, state, onWarning: run.warnings.ofRow }),
    report
      ? pipe(
          confirmTerms(),
          tap((record) => report.add(record, row)),
        )
      : identity,
    tap((record: Forecast) => tally.addRow({ [feed.target]: record })),
  );
  return { feed, model, report };
}

async function watchSeveral(flags: WatchFlags, { run, state, tally }: Setting): Promise<Watch | undefined> {
  const other = (['target', 'report'] as const).find((name) => flags[name] !== undefined);
  if (other) throw new UsageError(`--targets can't go with --${other}, which is for one series of each row`);
  const targets = flags.targets?.join() === 'all' ? undefined : flags.targets;
  const options = modelOptions({ ...flags, time: undefined });
  const inputs = options.inputs ?? targets;
  const feed = await run.open({ ...options, inputs: inputs && [...new Set([...(targets ?? []), ...inputs])] });
  if (!feed) return undefined;
  checkKeyFlags(flags);
  const { key, maxKeys, idleRows } = flags;
  const shared = { key, maxKeys, idleRows, time: feed.time, state, onWarning: run.warnings.ofRow };
  const model = pipe(
    slantsVector<FileRow>({ ...options, ...shared, inputs, targets }),
    tap((records) => tally.addRow(records)),
  );
  return { feed, model };
}

async function watch(file: string | undefined, flags: WatchFlags): Promise<void> {
  const run = new Run(file, flags, { follow: true });
  const [state, tally] = [run.stateFile?.state ?? modelState(), new IncidentTally()];
  const server = await serveRun(flags, run, state);
  const started = await (flags.targets ? watchSeveral : watchOne)(flags, { run, state, tally });
  if (!started) return;
  const { feed, model, report } = started;

  const alerts = startAlerts(flags, run, feed.target ?? `${flags.targets}`, server);
  const format = flags.format ?? (process.stdout.isTTY ? 'text' : 'jsonl');
  const found = pipe(
    model,
    server ? server.show() : identity,
    incidents({ sensitivity: flags.sensitivity }),
    tap((event) => {
      tally.addEvent(event);
      report?.addIncident(event);
      server?.add(event);
      alerts?.add(event);
    }),
  );
  const pipeline: OperatorFunction<FileRow, Incident | IncidentGroup> = flags.groupIncidents
    ? pipe(
        found,
        groupIncidents(),
        tap((group) => tally.addGroup(group)),
      )
    : found;
  await run.feed(feed, pipeline, (event) => run.stdout.add(incidentLine(event, format)), process.stdout.isTTY);
  // While the page is served, its alerts are kept firing.
  if (!server) await alerts?.finish();
  if (!run.stdout.closed) await conclude(flags, { run, state, tally }, started);
  if (!server) return;
  await keepServing(run);
  await Promise.all([alerts?.finish(), server.close()]);
}

async function conclude(flags: WatchFlags, { run, state, tally }: Setting, { feed, report }: Watch): Promise<void> {
  if (tally.rows === 0 && run.nothingNew) return run.finish(() => 'No new rows.');
  // Silence must mean that all is well. Only a state that has had values can tell a gap from a wrong column.
  if (tally.rows === 0 || (!tally.valued && !run.stateFile && !run.stop.interrupted))
    throw run.failure(`no row has a usable value${feed.target === undefined ? '' : ` of ${listNames([feed.target])}`}`);
  if (flags.report && report) replaceFile(flags.report, report.html());
  await run.finish(() => tally.summary(openIncidents(state).length));
}
