import { styleText } from 'node:util';
import type { Incident, IncidentGroup } from '../../src/records.js';
import { oneLine } from './terminal.js';

export const INCIDENT_FORMATS = ['text', 'jsonl'] as const;
export type IncidentFormat = (typeof INCIDENT_FORMATS)[number];

const LABELS = { open: ['OPEN  ', 'red'], grown: ['GROWN ', 'red'], closed: ['closed', 'green'] } as const;

export function incidentLine(event: Incident | IncidentGroup, format: IncidentFormat): string {
  if (format === 'jsonl') return `${JSON.stringify(event)}\n`;
  const [status, colour] = LABELS[event.status];
  const coloured = process.stdout.isTTY && process.stdout.hasColors();
  const label = coloured ? styleText(colour, status) : status;
  return `${oneLine(`${event.time ?? `row ${event.index}`}`)}  ${label}  ${oneLine(event.message)}\n`;
}
