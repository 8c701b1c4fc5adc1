// Incidents that begin together are one piece of news. A group takes new members only while it is young, so that an
// old fault never hides a new one.
import { SlantsError } from '../errors.js';
import type { Incident, IncidentGroup, RowPlace } from '../records.js';
import { placeOf } from './event.js';
import { instantOf, isDate } from './pace.js';
import { groupSentence } from './wording.js';

/** How soon after a group's latest incident another must open to join it. */
export type GroupWindow = { rows: number } | { millis: number };

export const DEFAULT_WINDOW: GroupWindow = { rows: 5 };
/** A large fleet always has some incident opening, so a group takes members for at most this many windows. */
const MOST_WINDOWS = 4;
/** Growth is news at the second member, and then each time that the group is this many times larger. */
const GROWTH = 4;

type Member = IncidentGroup['members'][number] & { severity: number };

interface Group {
  scope?: string;
  /** Warnings of a limit last for days, and would keep an outage's group open. They have groups of their own. */
  warns: boolean;
  first: RowPlace;
  latest: RowPlace;
  members: Member[];
  /** The opening message of the worst incident, and its severity then. */
  worst: Pick<Incident, 'severity' | 'message'>;
  /** The number of members at which its growth is next told. */
  tellAt: number;
  /** The incidents that have yet to close, each with its place among the members. */
  open: [id: string, member: number][];
}

export interface SavedGroups {
  groups: Group[];
}

type LiveGroup = Omit<Group, 'open'> & { open: Map<string, number> };

const idOf = ({ key, series, reason, first }: Incident): string =>
  JSON.stringify([key, series, reason === 'will-cross', first.index, first.time]);

export class Groups {
  /** Oldest first. */
  private readonly groups: LiveGroup[];

  constructor(saved?: SavedGroups) {
    this.groups = (saved?.groups ?? []).map((group) => ({ ...group, open: new Map(group.open) }));
  }

  /** Takes the opening of an incident. One that comes twice, as from a topic, counts once. */
  open(event: Incident, scope: string | undefined, window: GroupWindow): IncidentGroup | null {
    const { key, series, reason, severity = 1, message } = event;
    if ('millis' in window && !isDate(event.time))
      throw new SlantsError('row', 'groupIncidents: within is a duration, and the rows have no dates; give it in rows');
    const [id, warns, place] = [idOf(event), reason === 'will-cross', placeOf(event)];
    if (this.groups.some(({ open }) => open.has(id))) return null;
    let group = this.groups.findLast(
      (other) =>
        other.scope === scope &&
        other.warns === warns &&
        isWithin(other.latest, event, window, 1) &&
        isWithin(other.first, event, window, MOST_WINDOWS),
    );
    const worst = { severity, message };
    if (!group) {
      group = { scope, warns, first: place, latest: place, members: [], worst, tellAt: 1, open: new Map() };
      this.groups.push(group);
    }
    const member = { ...(key !== undefined && { key }), ...(series !== undefined && { series }), reason, severity };
    const size = group.members.push(member);
    group.open.set(id, size - 1);
    group.latest = place;
    if (severity > group.worst.severity) group.worst = worst;
    if (size < group.tellAt) return null;
    group.tellAt = size === 1 ? 2 : GROWTH * size;
    return newsOf(size === 1 ? 'open' : 'grown', group, event);
  }

  /** Takes the closing of an incident. One that was never seen to open is in no group. */
  close(event: Incident): IncidentGroup | null {
    const id = idOf(event);
    const group = this.groups.find(({ open }) => open.has(id));
    if (!group) return null;
    const member = group.members[group.open.get(id) as number];
    member.severity = Math.max(member.severity, event.severity ?? 1);
    group.open.delete(id);
    if (group.open.size > 0) return null;
    this.groups.splice(this.groups.indexOf(group), 1);
    return newsOf('closed', group, event);
  }

  save(): SavedGroups {
    return { groups: this.groups.map((group) => ({ ...group, open: [...group.open] })) };
  }
}

/** Keys that began at different times number their rows differently, so times come first. */
function isWithin(place: RowPlace, event: Incident, window: GroupWindow, windows: number): boolean {
  const apart = Math.abs(instantOf(event.time) - instantOf(place.time));
  if ('millis' in window) return apart <= windows * window.millis;
  const rows = apart / (event.spacing ?? NaN);
  return (Number.isNaN(rows) ? Math.abs(event.index - place.index) : Math.round(rows)) <= windows * window.rows;
}

function newsOf(status: IncidentGroup['status'], group: LiveGroup, event: Incident): IncidentGroup {
  const { scope, first, members, worst } = group;
  const ranked = members.toSorted((a, b) => b.severity - a.severity);
  return {
    status,
    ...placeOf(event),
    ...(scope !== undefined && { scope }),
    first: { ...first },
    members: members.map(({ severity, ...member }) => member),
    severity: ranked[0].severity,
    message: members.length === 1 ? event.message : groupSentence(status, group, ranked, worst.message),
  };
}
