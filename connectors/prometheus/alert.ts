// An incident in Alertmanager's terms.
import { parseTime } from '../../src/feed/time/iso.js';
import { unitsPerMs } from '../../src/feed/time/looks.js';
import { originOf } from '../../src/origin.js';
import type { Incident, RowPlace } from '../../src/records.js';
import type { Labels } from './answer.js';
import { labelsOfName, seriesName } from './series-name.js';

export interface Alert {
  /** They are its identity in Alertmanager, so they never change. */
  labels: Labels;
  annotations: Labels;
  generatorURL?: string;
  /** In milliseconds; absent if the rows have no dates. */
  start?: number;
}

export interface AlertOptions {
  /** More labels for each alert, as for routing. They may replace `alertname`. */
  labels?: Labels;
  /** The labels of a key's series. By default those of its Prometheus samples, or else one called `key`. */
  labelsOf?: (key: string | undefined) => Labels | undefined;
  /** The address that an alert links to, such as a live server's `link`. */
  link?: (key: string | undefined, series: string | undefined) => string | undefined;
}

export const fingerprint = ({ labels }: Alert): string => JSON.stringify(Object.entries(labels).sort());

/** A row's time in milliseconds, if it is a date or an epoch time. */
export function instantOf({ time }: RowPlace): number | undefined {
  const instant = typeof time === 'number' ? (time >= 1e9 ? time / unitsPerMs(time) : NaN) : parseTime(time);
  return instant > 0 ? instant : undefined;
}

/** An incident may be set off by another series' row, so its origin's labels count only if they have its key. */
function ownLabels(incident: Incident): Labels {
  const { key } = incident;
  const sampled = (originOf(incident) as { labels?: Labels } | undefined)?.labels;
  if (!key) return sampled ?? {};
  if (sampled && (Object.values(sampled).includes(key) || seriesName(sampled) === key)) return sampled;
  return labelsOfName(key) ?? { key };
}

const labelName = (name: string): string =>
  name === '__name__' ? 'metric' : name.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');

export function alertOf(incident: Incident, options: AlertOptions): Alert {
  const { key, series, reason, severity, first, message } = incident;
  const labels = new Map<string, string>();
  // A label that is taken is renamed, as in a scrape, so that two series never become one alert.
  const add = (name: string, value: string): unknown =>
    labels.has(name) ? add(`exported_${name}`, value) : labels.set(name, value);
  const ours = { alertname: 'SlantsIncident', ...options.labels, reason, series };
  for (const [name, value] of [
    ...Object.entries(ours),
    ...Object.entries(options.labelsOf?.(key) ?? ownLabels(incident)).sort(),
  ])
    if (value) add(labelName(name), String(value));
  return {
    labels: Object.fromEntries(labels),
    annotations: { summary: message, ...(severity !== undefined && { severity: String(severity) }) },
    generatorURL: options.link?.(key, series),
    start: instantOf(first),
  };
}
