import type { SlantsOptions } from '../../src/forecast/slants-options.js';
import type { ConfirmedForecast, Graph, Row } from '../../src/records.js';
import { html } from './markup.js';

export interface ForecastReport {
  add(record: ConfirmedForecast, row: Row): void;
  html(): string;
}

export interface GraphReport {
  add(graph: Graph): void;
  html(): string;
}

export function forecastReport({
  title,
  target,
}: {
  title: string;
  target: string;
  options: SlantsOptions;
}): ForecastReport {
  let rows = 0;
  return {
    add: () => void rows++,
    html: () =>
      html`<h1>${title}</h1>
        <p>${rows} rows of ${target}</p>`.text,
  };
}

export function graphReport({ title }: { title: string }): GraphReport {
  let edges = 0;
  return {
    add: (graph) => void (edges = graph.edges.length),
    html: () =>
      html`<h1>${title}</h1>
        <p>${edges} edges</p>`.text,
  };
}
