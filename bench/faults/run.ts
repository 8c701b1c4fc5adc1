// `npm run bench:faults -- FOLDER`: incidents(), with its defaults, and a six-sigma rule, on faults that operators labelled.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Command } from 'commander';
import { groupIncidents, type Incident, type IncidentGroup, incidents, slants, slantsVector } from 'rx-slants';
import { filter, from, lastValueFrom, map, type Observable, toArray } from 'rxjs';
import { sixSigmaAlarms } from '../baselines/six-sigma.js';
import { table } from '../support/figures.js';
import { runProgram, userPath } from '../support/program.js';
import { f1Of, type Tally, tallyOf, totalOf, type Window } from './scoring.js';

/** One series with its times, or one server's metrics, five minutes apart. */
type LabelledFile = { windows: Window[]; trainRows?: number } & (
  { times: (string | number)[]; values: (number | null)[] } | { names: string[]; rows: number[][] }
);

const EXTENSION = '.json.gz';
const [SERVER_START, SERVER_STEP] = [Date.UTC(2024, 0, 1) / 1000, 300];
/** Unless a file says otherwise, this share of it, up to this many rows, is not scored. */
const [PROBATION, LONGEST_PROBATION] = [0.15, 750];

const options = { time: 'time', onWarning(): void {} } as const;

/** A server's page is that of a group. */
function eventsOf(file: LabelledFile): Observable<Incident | IncidentGroup> {
  if ('values' in file) {
    const rows = file.values.map((value, i) => ({ time: file.times[i], value }));
    return from(rows).pipe(slants({ target: 'value', ...options }), incidents());
  }
  const rows = file.rows.map((row, t) => ({
    time: SERVER_START + SERVER_STEP * t,
    ...Object.fromEntries(file.names.map((name, i) => [name, row[i]])),
  }));
  return from(rows).pipe(slantsVector(options), incidents(), groupIncidents());
}

/** Ours, and the six-sigma rule's. */
async function talliesOf(file: LabelledFile): Promise<Tally[]> {
  const series = 'values' in file ? [file.values] : file.names.map((_, i) => file.rows.map((row) => row[i]));
  const start = file.trainRows ?? Math.min(Math.floor(PROBATION * series[0].length), LONGEST_PROBATION);
  const ours = await lastValueFrom(
    eventsOf(file).pipe(
      filter(({ status }) => status === 'open'),
      map(({ index }) => index),
      toArray(),
    ),
  );
  return [ours, sixSigmaAlarms(series)].map((alarms) => tallyOf(file.windows, alarms, start));
}

async function main(folder: string, { only = '' }: { only?: string }): Promise<void> {
  const names = readdirSync(folder).filter((name) => name.endsWith(EXTENSION) && new RegExp(only).test(name));
  if (names.length === 0) throw new Error(`${folder} has no such ${EXTENSION} file`);
  const lines: string[][] = [];
  for (const name of names.sort()) {
    const files: LabelledFile[] = JSON.parse(gunzipSync(readFileSync(join(folder, name))).toString());
    const tallies: Tally[][] = [];
    for (const file of files) tallies.push(await talliesOf(file));
    const totals = [0, 1].map((detector) => totalOf(tallies.map((both) => both[detector])));
    const figures = totals.flatMap((total) => [`${total.caught}`, `${total.falseAlarms}`, f1Of(total).toFixed(2)]);
    lines.push([name.slice(0, -EXTENSION.length), `${totals[0].faults}`, ...figures]);
  }
  console.log(table([['Set', 'Faults', 'Caught', 'False', 'F1', 'Six sigma: caught', 'False', 'F1'], ...lines]));
}

await runProgram(
  new Command('npm run bench:faults --')
    .argument('<folder>', 'a folder with a .json.gz file for each set: see bench/README.md', userPath)
    .option('--only <pattern>', 'the sets whose names match')
    .action(main),
);
