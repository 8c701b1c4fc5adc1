// The alerts that are open when a run starts from a saved state.
import { openIncidents } from '../../operators/incidents.js';
import type { Incident } from '../../src/records.js';
import type { Lease } from '../../src/state/lease.js';
import type { ModelState } from '../../src/state/model-state.js';
import { incidentId } from '../../src/watch/event.js';
import type { Alert } from './alert.js';

/** An open alert, with the index of the row that opened its incident. */
export interface SavedAlert {
  id: string;
  index: number;
  alert: Alert;
  sent: boolean;
}

/**
 * The state's open incidents, each with the alert that was made of it if there was one: its labels must stay the same.
 * From now on, the state keeps what `save` gives.
 */
export function resumeAlerts(
  state: ModelState,
  lease: Lease,
  save: () => SavedAlert[],
): { incident: Incident; saved?: SavedAlert }[] {
  const part = lease.acquire('alertmanagerSink', {}, (saved: SavedAlert[] = []) => ({ save: () => saved }));
  const alerts = new Map(part.save().map((alert) => [alert.id, alert]));
  part.save = save;
  return openIncidents(state).map((incident) => {
    const saved = alerts.get(incidentId(incident));
    return { incident, saved: saved?.index === incident.first.index ? saved : undefined };
  });
}
