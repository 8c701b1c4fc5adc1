import type { ConfirmedForecast, Row, SlantsOptions } from '../../src/index.js';
import type { Incident } from '../../src/records.js';
import { Fleet, type FleetPolicy } from '../../src/watch/fleet.js';
import { sightingsOf } from '../../src/watch/sighting.js';
import * as judged from '../summary/step-errors.js';
import { DEFAULT_LEVEL, stepUnit } from '../summary/wording.js';
import { findings, folded } from './blocks.js';
import { linearModel } from './collect/linear-model.js';
import { ReportTally } from './collect/report-tally.js';
import { type Budget, SeriesLog } from './collect/series-log.js';
import { document } from './document.js';
import { type Content, html } from './markup.js';
import { cumulatedSection } from './sections/cumulated.js';
import { driverSection } from './sections/drivers.js';
import { errorSection } from './sections/errors.js';
import { incidentSection } from './sections/incidents.js';
import { keySections } from './sections/keys.js';
import { outlookSection } from './sections/outlook.js';
import { seasonSection } from './sections/seasons.js';
import type { Subject } from './sections/subject.js';
import { tuningSection } from './sections/tuning.js';
import { timeAxis } from './time-axis.js';

const ONE_SERIES: Budget = {
  whole: 6000,
  stretches: 1024,
  latest: 1000,
  anomalies: 500,
  readings: 400,
  incidents: 200,
};
const EACH_KEY: Budget = { whole: 1000, stretches: 256, latest: 200, anomalies: 100, readings: 120, incidents: 50 };
const KEYS_IN_FULL = 30;
const KEYS_TALLIED = 10_000;
const DEFAULT_WATCH: FleetPolicy = { sensitivity: 1, maxKeys: KEYS_TALLIED, onWarning() {} };

interface ForecastRun {
  /** Says where the rows came from: the file's name, say. */
  title: string;
  target: string;
  /** Those that the run gave to `slants`. */
  options: SlantsOptions;
  /** Whether the run hands over its own incidents. If not, the report looks for them, outside the saved state. */
  watched?: boolean;
}

export interface ForecastReport {
  /** Takes the very record that `confirmTerms` emitted, and the row that it was made from. */
  add(record: ConfirmedForecast, row: Row): void;
  /** Takes an event after the record that gave it. */
  addIncident(event: Incident): void;
  html(): string;
}

function seriesSections(log: SeriesLog, { target, options }: ForecastRun): Content {
  const subject: Subject = {
    log,
    target,
    timeZone: options.timeZone,
    level: options.level ?? DEFAULT_LEVEL,
    percentiles: options.percentiles ?? [],
    unit: stepUnit(log.last),
    axis: timeAxis([...log.points, ...log.coming], options.timeZone),
  };
  const inner = [cumulatedSection(subject), tuningSection(subject)].filter(Boolean);
  return [
    [outlookSection, errorSection, seasonSection, incidentSection, driverSection].map((section) => section(subject)),
    inner.length > 0 && html`<div class="inner">${folded('Inside the model', inner)}</div>`,
  ];
}

/** The `--report` of `forecast` and `watch`, gathered in bounded memory. */
export function forecastReport(run: ForecastRun): ForecastReport {
  const { title, target, options, watched } = run;
  const logs = new Map<string, SeriesLog>();
  const tallies = new Map<string, ReportTally>();
  const fleet = new Fleet();
  let rows = 0;
  let keyed = false;

  function admit(key: string, first: ConfirmedForecast): void {
    keyed ||= first.key !== undefined;
    const inFull = logs.size < KEYS_IN_FULL;
    const tally = new ReportTally(!keyed ? judged.ONE_SERIES : inFull ? judged.SHOWN_KEY : judged.EACH_KEY);
    if (inFull) logs.set(key, new SeriesLog(first, tally, linearModel(target, options), keyed ? EACH_KEY : ONE_SERIES));
    tallies.set(key, tally);
  }

  function addIncident(event: Incident): void {
    const { key = '', status } = event;
    const tally = tallies.get(key);
    if (tally && status === 'open') tally.incidents++;
    logs.get(key)?.addIncident(event);
  }

  function body(): Content {
    const panels = [...logs].map(([key, log]): [string, Content] => [key, seriesSections(log, run)]);
    if (panels.length === 0) return findings(['There were no rows.']);
    if (!keyed) return html`<article>${panels[0][1]}</article>`;
    return keySections({ target, rows, unit: stepUnit([...logs.values()][0].last), tallies, panels });
  }

  return {
    add(record, row) {
      const { key = '' } = record;
      rows++;
      if (!tallies.has(key) && tallies.size < KEYS_TALLIED) admit(key, record);
      if (!tallies.has(key)) return;
      const log = logs.get(key);
      if (log) log.add(record, row);
      else tallies.get(key)?.add(record, null);
      if (!watched) fleet.push(sightingsOf(record, target), DEFAULT_WATCH).forEach(addIncident);
    },
    addIncident,
    html: () => document(title, html`Forecast of <bdi>${target}</bdi>`, body()),
  };
}
