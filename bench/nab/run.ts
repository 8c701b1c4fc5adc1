// `npm run bench:nab -- FOLDER`: slants() and incidents(), with their defaults, on the Numenta Anomaly Benchmark.
import { Command } from 'commander';
import { incidents, slants } from 'rx-slants';
import { filter, from, lastValueFrom, map, toArray } from 'rxjs';
import { sixSigmaAlarms } from '../baselines/six-sigma.js';
import { count, table } from '../support/figures.js';
import { runProgram, userPath } from '../support/program.js';
import { type LabelledSeries, readCorpus } from './corpus.js';
import { PROFILES, scoreOf, sum, type Tally, tallyOf } from './scoring.js';

interface Flags {
  files?: boolean;
  sensitivity?: number;
  sixSigma?: boolean;
}

/** An alarm is the opening of an incident. */
function alarmsOf({ times, values }: LabelledSeries, sensitivity?: number): Promise<number[]> {
  return lastValueFrom(
    from(times.map((time, i) => ({ time, value: values[i] }))).pipe(
      slants({ target: 'value', time: 'time', onWarning() {} }),
      incidents({ sensitivity }),
      filter(({ status }) => status === 'open'),
      map(({ index }) => index),
      toArray(),
    ),
  );
}

function line(name: string, tallies: Tally[]): string[] {
  const total = (field: keyof Tally): number => sum(tallies.map((tally) => tally[field]));
  return [
    name,
    count(tallies.length),
    `${total('caught')} of ${total('windows')}`,
    ((1000 * total('falseAlarms')) / total('rows')).toFixed(2),
    ...Object.values(PROFILES).map((profile) => (total('windows') > 0 ? scoreOf(tallies, profile).toFixed(1) : '')),
  ];
}

async function main(path: string, { files, sensitivity, sixSigma }: Flags): Promise<void> {
  const groups = new Map<string, Tally[]>();
  for (const series of readCorpus(path)) {
    const group = files ? series.name : series.name.split('/')[0];
    const alarms = sixSigma ? sixSigmaAlarms([series.values]) : await alarmsOf(series, sensitivity);
    groups.set(group, [...(groups.get(group) ?? []), tallyOf(series, alarms)]);
  }
  const header = ['Series', 'Files', 'Windows caught', 'False alarms in 1,000 rows', ...Object.keys(PROFILES)];
  const lines = [...groups].map(([name, tallies]) => line(name, tallies));
  console.log(table([header, ...lines, line('All', [...groups.values()].flat())]));
}

await runProgram(
  new Command('npm run bench:nab --')
    .argument('<path>', 'a checkout of NAB, with data/ and labels/, or a nab.json.gz', userPath)
    .option('--files', 'a line for each file, and not for each folder')
    .option('--sensitivity <n>', 'of incidents() (default: 1)', Number)
    .option('--six-sigma', 'score a rolling six-sigma rule in its place')
    .action(main),
);
