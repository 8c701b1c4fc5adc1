import { Command, Option } from 'commander';
import type { FileRow } from '../../connectors/files/index.js';
import { causalGraph } from '../../operators/index.js';
import type { Graph } from '../../src/records.js';
import { UsageError } from '../failure.js';
import { parseForgetting, parseLags, seasonsFlag } from '../flags/model.js';
import { addRunFlags, FILE_HELP } from '../flags/run.js';
import { names } from '../flags/values.js';
import { GRAPH_FORMATS, partners, periodsOf } from '../output/graph-formats.js';
import { replaceFile } from '../output/output-file.js';
import { columns, count, figure } from '../output/terminal.js';
import { Run, type RunFlags } from '../run/run.js';

interface GraphFlags extends RunFlags {
  lags?: number | number[];
  inputs?: string[];
  seasons?: number[];
  forgetting?: number;
  format?: keyof typeof GRAPH_FORMATS;
}

const MOST_EDGES = 40;

const EXAMPLES = `
Examples:
  slants graph plant.csv --lags 3
  slants graph plant.csv --lags 3 --format dot | dot -Tsvg > plant.svg
  slants simulate network --rows 2000 | slants graph - --lags 2 --report graph.html

An edge says that one series' past helps to predict another. That is no proof of cause.`;

export function graphCommand(): Command {
  const command = new Command('graph')
    .description('find which series help to predict which, and at what lag')
    .argument('[file]', FILE_HELP)
    .optionsGroup('The model:')
    .option('--lags <lags>', 'how far to look back: 3 for lags 1 to 3, or a list like 1-3,24 (default: 12)', parseLags)
    .option('--inputs <a,b>', 'the series to take (default: all)', names)
    .option('--time <name>', "the column that holds each row's time")
    .addOption(seasonsFlag())
    .option(
      '--forgetting <f>',
      "a row's weight is f to the power of its age, so edges that end go away (default: 1)",
      parseForgetting,
    )
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <name>', 'how to write the graph (default: json; none on a terminal)').choices(
        Object.keys(GRAPH_FORMATS),
      ),
    );
  return addRunFlags(command).addHelpText('after', EXAMPLES).action(findGraph);
}

function summary(graph: Graph): string {
  const { index, nodes, edges, seasons = [], sharedCauses = [] } = graph;
  const shown = edges.slice(0, MOST_EDGES);
  const rows = shown.map((edge) => [
    edge.from,
    '→',
    edge.to,
    `lag ${edge.lag}`,
    edge.shape,
    `strength ${figure(edge.strength, 3)}`,
    partners(edge),
  ]);
  const periods = periodsOf(graph);
  return [
    `Graph of ${count(nodes.length, 'series', 'series')} over ${count(index + 1, 'row')}: ${count(edges.length, 'confirmed edge')}`,
    ...columns(rows),
    ...(edges.length > shown.length ? [`and ${edges.length - shown.length} more, which --format json lists`] : []),
    ...(seasons.length > 0
      ? [`Seasons of ${periods.join(', ')} rows were taken off ${count(seasons.length, 'series', 'series')} first.`]
      : []),
    ...sharedCauses.map(({ message }) => message),
  ].join('\n  ');
}

async function findGraph(file: string | undefined, flags: GraphFlags): Promise<void> {
  const { lags, inputs, seasons, timeZone, forgetting } = flags;
  if (Array.isArray(lags) && lags.includes(0))
    throw new UsageError('--lags must be 1 or more: an edge runs from the past');
  const run = new Run(file, flags);
  const feed = await run.open({ inputs });
  if (!feed) return;
  const { title } = run;
  const report = flags.report ? (await import('../report/index.js')).graphReport({ title }) : undefined;

  let last: Graph | undefined;
  const model = causalGraph<FileRow>({
    lags,
    inputs,
    forgetting,
    seasons,
    time: feed.time,
    timeZone,
    state: run.stateFile?.state,
    onWarning: run.warnings.ofRow,
  });
  await run.feed(feed, model, (next) => {
    last = next;
    report?.add(next);
  });
  const final = last;
  if (!final && run.nothingNew) return run.finish(() => 'No new rows.');
  if (!final?.nodes.length) throw new Error(`${run.warnings.file}: no column holds numbers`);

  const format = flags.format ?? (process.stdout.isTTY ? undefined : 'json');
  if (format) run.stdout.add(`${GRAPH_FORMATS[format](final)}\n`);
  if (flags.report && report) replaceFile(flags.report, report.html());
  await run.finish(() => summary(final));
}
