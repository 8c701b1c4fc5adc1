export { type AlertmanagerOptions, alertmanagerSink } from './alertmanager-sink.js';
export type { Labels, SampleRow } from './answer.js';
export { type Access, type MonitoringNotice, PrometheusError } from './endpoint.js';
export { type PrometheusOptions, prometheusSource } from './prometheus-source.js';
export { seriesName } from './series-name.js';
