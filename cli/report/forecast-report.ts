import type { ConfirmedForecast, Row, SlantsOptions } from '../../src/index.js';
import { findings } from './blocks.js';
import { linearModel } from './collect/linear-model.js';
import { type Budget, SeriesLog } from './collect/series-log.js';
import { Tally } from './collect/tally.js';
import { document } from './document.js';
import { type Content, html } from './markup.js';
import { driverSections } from './sections/drivers.js';
import { errorSection } from './sections/errors.js';
import { findingsSection, type Subject } from './sections/findings.js';
import { forecastSection } from './sections/forecast.js';
import { keySections } from './sections/keys.js';
import { tuningSection } from './sections/tuning.js';
import { timeAxis } from './time-axis.js';

const ONE_SERIES: Budget = { whole: 6000, stretches: 1024, latest: 1000, anomalies: 500, readings: 400 };
const EACH_KEY: Budget = { whole: 1000, stretches: 256, latest: 200, anomalies: 100, readings: 120 };
const KEYS_IN_FULL = 8;
const KEYS_TALLIED = 10_000;
const DEFAULT_LEVEL = 0.9;

export interface ForecastRun {
  /** Says where the rows came from: the file's name, say. */
  title: string;
  target: string;
  /** Those that the run gave to `slants`. */
  options: SlantsOptions;
}

export interface ForecastReport {
  /** Takes the very record that `confirmTerms` emitted, and the row that it was made from. */
  add(record: ConfirmedForecast, row: Row): void;
  html(): string;
}

function seriesSections(subject: Subject): Content {
  const axis = timeAxis(subject.log.points);
  const { curves, strengths, graph } = driverSections(subject);
  return [
    findingsSection(subject),
    forecastSection(subject, axis),
    errorSection(subject, axis),
    curves,
    strengths,
    tuningSection(subject, axis),
    graph,
  ];
}

/** The page of `slants forecast --report`, gathered in bounded memory. */
export function forecastReport({ title, target, options }: ForecastRun): ForecastReport {
  const level = options.level ?? DEFAULT_LEVEL;
  const logs = new Map<string, SeriesLog>();
  const tallies = new Map<string, Tally>();
  let rows = 0;
  let keyed = false;

  function admit(key: string, first: ConfirmedForecast): void {
    keyed ||= first.key !== undefined;
    if (logs.size < KEYS_IN_FULL) {
      logs.set(key, new SeriesLog(first, linearModel(target, options), keyed ? EACH_KEY : ONE_SERIES));
    }
    if (tallies.size < KEYS_TALLIED) tallies.set(key, logs.get(key)?.tally ?? new Tally());
  }

  function body(): Content {
    const panels = [...logs].map(([key, log]): [string, Content] => [key, seriesSections({ log, target, level })]);
    if (panels.length === 0) return findings(['There were no rows.']);
    return keyed ? keySections({ target, rows, tallies, panels }) : html`<article>${panels[0][1]}</article>`;
  }

  return {
    add(record, row) {
      const { key = '' } = record;
      rows++;
      if (!tallies.has(key)) admit(key, record);
      const log = logs.get(key);
      if (log) log.add(record, row);
      else tallies.get(key)?.add(record, null);
    },
    html: () => document(title, html`Forecast of <bdi>${target}</bdi>`, body()),
  };
}
