import { Command, Option } from 'commander';
import { pipe, tap } from 'rxjs';
import type { Format } from '../../connectors/files/formats.js';
import type { FileRow } from '../../connectors/files/index.js';
import { listNames } from '../../connectors/files/names.js';
import { confirmTerms } from '../../operators/index.js';
import type { ConfirmedForecast, Warning } from '../../src/records.js';
import { addKeyFlags, modelOf } from '../flags/keys.js';
import { addModelFlags } from '../flags/model.js';
import { addRunFlags, FILE_HELP } from '../flags/run.js';
import { replaceFile } from '../output/output-file.js';
import { recordCsv } from '../output/record-csv.js';
import { recordJson } from '../output/record-json.js';
import { type ModelRunFlags, startModelRun } from '../run/model-run.js';
import { Run } from '../run/run.js';
import { keysSummary, seriesSummary } from '../summary/summary.js';
import { Tally } from '../summary/tally.js';

interface ForecastFlags extends ModelRunFlags {
  format?: Format;
}

const EXAMPLES = `
Examples:
  slants forecast demand.csv --target demand --horizon 24 --report demand.html
  slants forecast demand.csv --target demand --horizon 6 --format csv > forecasts.csv
  slants forecast disk.csv --horizon 7d --above 90
  slants forecast shops.csv --target sales --key shop --state shops.state
  slants forecast events.jsonl --target load --grid 1m --lateness 10s
  tail -n +1 -f feed.csv | slants forecast - --target load --format jsonl
  slants simulate change | slants forecast - --target x2 --lags 8 --report report.html

Records go to standard output, one for each row. Warnings and the summary go to standard error.`;

export function forecastCommand(): Command {
  const command = new Command('forecast')
    .description('forecast one series of a file or a live feed, row by row')
    .argument('[file]', FILE_HELP)
    .optionsGroup('The model:');
  addKeyFlags(addModelFlags(command))
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <name>', 'how to write the records (default: jsonl; none on a terminal)').choices([
        'jsonl',
        'csv',
      ]),
    )
    .option('--model <file>', 'write the final model as JSON');
  return addRunFlags(command).addHelpText('after', EXAMPLES).action(forecast);
}

async function forecast(file: string | undefined, flags: ForecastFlags): Promise<void> {
  const started = await startModelRun(new Run(file, flags), flags);
  if (!started) return;
  const { run, feed, options, report } = started;
  const { target } = feed;
  const { key } = flags;

  const tallies = new Map<string | undefined, Tally>();
  /** Whether the next record's key has no model. There is no limit to such keys, so none is tallied. */
  let turnedAway = false;
  const onWarning = (warning: Warning): void => {
    turnedAway ||= warning.kind === 'turned-away-key';
    if (warning.kind === 'evicted-key') tallies.delete(warning.key);
    run.warnings.ofRow(warning);
  };
  const model = modelOf(flags, { ...options, state: run.stateFile?.state, onWarning });

  const format = flags.format ?? (process.stdout.isTTY ? undefined : 'jsonl');
  const csv = format === 'csv' ? recordCsv({ ...options, key }, run.live) : undefined;
  const line = csv?.line ?? (format && recordJson);
  let row: FileRow;
  let records = 0;
  let valued = false;
  const take = (record: ConfirmedForecast): void => {
    if (!turnedAway && !tallies.has(record.key)) tallies.set(record.key, new Tally(record));
    if (!turnedAway) tallies.get(record.key)?.add(record, run.warnings.line);
    turnedAway = false;
    records++;
    valued ||= record.actual !== null || record.predicted !== null;
    report?.add(record, row);
    if (line) run.stdout.add(line(record));
  };
  const pipeline = pipe(
    tap((next: FileRow) => (row = next)),
    model,
    confirmTerms(),
  );
  await run.feed(feed, pipeline, take, Boolean(format) && process.stdout.isTTY);
  if (csv) run.stdout.add(csv.end());
  if (run.stdout.closed) return;
  if (records === 0 && run.nothingNew) return run.finish(() => 'No new rows.');
  if (records === 0) throw new Error(`${run.warnings.file}: no row could be used`);
  if (!valued && flags.state === undefined && !run.stop.interrupted)
    throw run.failure(`no row has a usable value of ${listNames([target])}`);

  const all = [...tallies.values()];
  const models =
    key === undefined ? all[0].last.model : Object.fromEntries(all.map(({ last }) => [last.key, last.model]));
  if (flags.model) replaceFile(flags.model, `${JSON.stringify(models, null, 2)}\n`);
  if (flags.report && report) replaceFile(flags.report, report.html());
  await run.finish(() =>
    key === undefined ? seriesSummary(target, all[0], options) : keysSummary(target, all, records, options),
  );
}
