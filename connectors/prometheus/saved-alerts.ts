// The alerts that are open when a run starts from a saved state.
import type { Lease } from '../../src/state/lease.js';
import type { ModelState, Store } from '../../src/state/model-state.js';
import { type Alert, incidentId, type OpenIncident } from './alert.js';

/** An open alert, with the index of the row that opened its incident. */
export interface SavedAlert {
  id: string;
  index: number;
  alert: Alert;
  sent: boolean;
}

type Whose = Pick<OpenIncident, 'key' | 'series'>;

/** Each incident that the saved parts hold as open. */
function openIn(tree: unknown, whose: Whose): OpenIncident[] {
  if (typeof tree !== 'object' || tree === null || ArrayBuffer.isView(tree)) return [];
  const node = tree as Partial<OpenIncident>;
  const { reason, first, severity } = node;
  if (typeof reason === 'string' && first) {
    const subject = [whose.series, whose.key].filter(Boolean).join(' of ') || 'The series';
    const message = `${subject} has had an incident since ${first.time ?? `row ${first.index}`}: ${reason}.`;
    return [{ ...whose, reason, first, severity, message }];
  }
  const [key, series] = (['key', 'series'] as const).map((name) =>
    typeof node[name] === 'string' ? node[name] : whose[name],
  );
  return Object.values(tree).flatMap((inner) => (typeof inner === 'object' ? openIn(inner, { key, series }) : []));
}

/**
 * The state's open incidents, each with the alert that was made of it if there was one: its labels must stay the same.
 * From now on, the state keeps what `save` gives.
 */
export function resumeAlerts(
  state: ModelState,
  lease: Lease,
  save: () => SavedAlert[],
): { incident: OpenIncident; saved?: SavedAlert }[] {
  const incidents = openIn((state as Store).save(), {});
  const part = lease.acquire('alertmanagerSink', {}, (saved: SavedAlert[] = []) => ({ save: () => saved }));
  const alerts = new Map(part.save().map((alert) => [alert.id, alert]));
  part.save = save;
  return incidents.map((incident) => {
    const saved = alerts.get(incidentId(incident));
    return { incident, saved: saved?.index === incident.first.index ? saved : undefined };
  });
}
