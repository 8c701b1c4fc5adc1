// How `forecast` and `watch` start: from the flags to an open file, the model's options and the report.
import { checkKeyFlags, type KeyFlags } from '../flags/keys.js';
import { type ModelFlags, type ModelOptions, modelOptions } from '../flags/model.js';
import type { ForecastReport } from '../report/forecast-report.js';
import type { Feed } from './feed.js';
import type { Run, RunFlags } from './run.js';

export interface ModelRunFlags extends Omit<ModelFlags, 'time'>, KeyFlags, RunFlags {}

interface ModelRun {
  run: Run;
  feed: Feed<string>;
  /** With the target and the time, whether they were named or found. */
  options: ModelOptions;
  report?: ForecastReport;
}

/** Gives nothing if a signal comes before the first row. `watched` says that the report will be given the incidents. */
export async function startModelRun(
  run: Run,
  flags: ModelRunFlags,
  { watched = false } = {},
): Promise<ModelRun | undefined> {
  const feed = await run.open(modelOptions({ ...flags, time: undefined }), { needsTarget: true });
  if (!feed) return undefined;
  checkKeyFlags(flags);
  const { target, time } = feed;
  const options = modelOptions({ ...flags, target, time });
  if (!flags.report) return { run, feed, options };
  const { forecastReport } = await import('../report/index.js');
  const report = forecastReport({ title: run.title, target, options, watched });
  return { run, feed, options, report };
}
