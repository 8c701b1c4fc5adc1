import { styleText } from 'node:util';
import type { Incident } from '../../src/records.js';
import { oneLine } from './terminal.js';

export const INCIDENT_FORMATS = ['text', 'jsonl'] as const;
export type IncidentFormat = (typeof INCIDENT_FORMATS)[number];

export function incidentLine(event: Incident, format: IncidentFormat): string {
  if (format === 'jsonl') return `${JSON.stringify(event)}\n`;
  const status = event.status === 'open' ? 'OPEN  ' : 'closed';
  const coloured = process.stdout.isTTY && process.stdout.hasColors();
  const label = coloured ? styleText(event.status === 'open' ? 'red' : 'green', status) : status;
  return `${oneLine(`${event.time ?? `row ${event.index}`}`)}  ${label}  ${oneLine(event.message)}\n`;
}
