import { listNames } from '../../connectors/files/names.js';
import type { Forecast, Incident, IncidentGroup, IncidentReason } from '../../src/records.js';
import { FEWEST_READINGS } from '../../src/watch/routine.js';
import { count } from '../output/terminal.js';

/** What `watch` says at the end of a run. */
export class IncidentTally {
  rows = 0;
  /** Whether any row had a value. */
  valued = false;
  private longest = 0;
  private groups = 0;
  private readonly names = new Set<string>();
  private readonly reasons = new Map<IncidentReason, number>();

  /** `records` are those of one row, by the name of their series. */
  addRow(records: Record<string, Forecast>): void {
    this.rows++;
    for (const [name, { index, actual }] of Object.entries(records)) {
      this.names.add(name);
      this.valued ||= actual !== null;
      this.longest = Math.max(this.longest, index + 1);
    }
  }

  addEvent({ status, reason }: Incident): void {
    if (status === 'open') this.reasons.set(reason, (this.reasons.get(reason) ?? 0) + 1);
  }

  addGroup({ status }: IncidentGroup): void {
    if (status === 'open') this.groups++;
  }

  /** `open` counts those that earlier runs opened too. */
  summary(open: number): string {
    const reasons = [...this.reasons].sort(([, a], [, b]) => b - a);
    const total = reasons.reduce((sum, [, n]) => sum + n, 0);
    const found =
      total === 0
        ? 'no new incidents'
        : `${count(total, 'incident')} (${reasons.map(([reason, n]) => `${reason} ${n}`).join(', ')})`;
    const groups = this.groups > 0 ? ` in ${count(this.groups, 'new group')}` : '';
    const lines = [
      `Watched ${listNames([...this.names])} for ${count(this.rows, 'row')}: ${found}${groups}, ${open || 'none'} still open.`,
    ];
    if (this.longest <= FEWEST_READINGS)
      lines.push(`That says little yet: the first ${FEWEST_READINGS} rows of a series only show what is routine.`);
    return lines.join('\n');
  }
}
