// Each key's latest record, for Prometheus.
import { Gauge, Registry } from 'prom-client';
import type { Incident } from '../../src/records.js';
import type { Board } from './board.js';
import type { Reply } from './reply.js';

const FIGURES = {
  actual: 'The value of the latest row',
  predicted: 'What was forecast for the latest row',
  lower: 'The lower end of the interval of slants_predicted',
  upper: 'The upper end of the interval of slants_predicted',
  score: 'The size of the latest error, in robust standard deviations',
} as const;

/** Past `mostKeys`, keys are left out, but those with an open incident last. So is a figure that isn't known. */
export function metricsOf(board: Board, mostKeys: number): Promise<Reply> {
  const registry = new Registry();
  const gauge = (name: string, help: string): Gauge =>
    new Gauge({ name: `slants_${name}`, help, labelNames: ['key', 'series'], registers: [registry] });
  const figures = Object.entries(FIGURES).map(
    ([name, help]) => [name as keyof typeof FIGURES, gauge(name, help)] as const,
  );
  const isOpen = gauge('incident_open', '1 while the series has an open incident');

  const keys = board.keys();
  const open = new Map<string | undefined, Incident[]>();
  for (const incident of board.incidents()) open.set(incident.key, [...(open.get(incident.key) ?? []), incident]);
  const shown = [...new Set([...open.keys(), ...keys])].slice(0, mostKeys);
  for (const series of shown.flatMap((key) => board.seriesOf(key))) {
    const { key, target, reading } = series;
    const labels = { ...(key !== undefined && { key }), series: target };
    for (const [name, figure] of figures) if (reading[name] !== null) figure.set(labels, reading[name]);
    isOpen.set(labels, open.get(key)?.some((incident) => series.has(incident)) ? 1 : 0);
  }
  gauge('keys', 'The keys that this process holds').set(keys.length);
  gauge('keys_left_out', 'The keys that have no metrics of their own here').set(
    Math.max(0, keys.length - shown.length),
  );
  return registry.metrics().then((body) => ({ type: registry.contentType, body }));
}
