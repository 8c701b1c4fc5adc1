// Each key has a pipeline of its own, so incidents are grouped outside them all, a partition at a time. The groups are
// saved in the head, with the events that they have taken. A replay writes no events, and so leaves them as they are.
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Incident, IncidentGroup } from '../../../src/records.js';
import { DEFAULT_WINDOW, Groups } from '../../../src/watch/groups.js';

export class PartitionGroups {
  private readonly groups: Groups;

  /** `saved` is what `save` gave. */
  constructor(private saved?: string) {
    this.groups = new Groups(saved && JSON.parse(gunzipSync(Buffer.from(saved, 'base64')).toString()));
  }

  /** The news that an incident makes, if any. */
  take(incident: Incident, partition: number): IncidentGroup | null {
    this.saved = undefined;
    if (incident.status === 'closed') return this.groups.close(incident);
    return this.groups.open(incident, `partition ${partition}`, DEFAULT_WINDOW);
  }

  /** Compressed, since an outage may put all the keys in a record that is written with every commit. */
  save(): string {
    return (this.saved ??= gzipSync(JSON.stringify(this.groups.save())).toString('base64'));
  }
}
