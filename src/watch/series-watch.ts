// All that is watched of one series: its values (watcher.ts), its limit (limit-watcher.ts) and whether its rows keep
// coming (heartbeat.ts). A fault and a silence take over from each other. A limit's warning stands beside them.
import type { Forecast, Incident, IncidentEnding, RowPlace } from '../records.js';
import { type Episode, eventOf, placeOf, type Subject } from './event.js';
import type { FeedClock } from './feed-clock.js';
import { Heartbeat, type SavedHeartbeat } from './heartbeat.js';
import { LimitWatcher, type SavedLimitWatcher } from './limit-watcher.js';
import { calmRows } from './pace.js';
import type { Sighting } from './sighting.js';
import { type SavedWatcher, Watcher } from './watcher.js';
import { endedSentence, returnSentence, silenceSentence, standingSentence, subjectOf } from './wording.js';

export interface SavedSeriesWatch {
  key?: string;
  series?: string;
  target?: string;
  label?: string;
  /** Of the latest record; null if that is unknown. */
  index: number | null;
  watcher: SavedWatcher;
  heartbeat?: SavedHeartbeat;
  limit?: SavedLimitWatcher;
  silent?: Episode;
}

type Names = Pick<SavedSeriesWatch, 'key' | 'series' | 'target' | 'label'>;

/** Each as an opening, with its severity so far. A state doesn't keep an opening's figures. */
function openings({ key, series, target, label }: Names, episodes: (Episode | null | undefined)[]): Incident[] {
  return episodes.flatMap((episode) => {
    if (!episode) return [];
    const name = subjectOf(label ?? target ?? 'value', key);
    const occasion = { ...episode.first, expected: null, actual: null, message: standingSentence(name, episode) };
    return eventOf({ key, series, target, name }, episode, occasion);
  });
}

/** The incidents that a saved series has open. */
export function openIn(saved: SavedSeriesWatch): Incident[] {
  return openings(saved, [saved.watcher.open, saved.limit?.open, saved.silent]);
}

export class SeriesWatch {
  readonly heartbeat: Heartbeat;
  /** Of the latest record. */
  index: number | null;
  target: string | undefined;
  private label: string | undefined;
  private readonly watcher: Watcher;
  private limit: LimitWatcher | undefined;
  private silent: Episode | undefined;
  private subject: Subject;

  constructor(
    readonly key: string | undefined,
    readonly series: string | undefined,
    saved?: SavedSeriesWatch,
  ) {
    this.heartbeat = new Heartbeat(saved?.heartbeat);
    this.watcher = new Watcher(saved?.watcher);
    this.limit = saved?.limit && new LimitWatcher(saved.limit);
    [this.index, this.target, this.label] = [saved?.index ?? null, saved?.target, saved?.label];
    this.silent = saved?.silent;
    this.subject = this.describe();
  }

  get open(): Incident[] {
    const { key, series, target, label } = this;
    return openings({ key, series, target, label }, [this.watcher.episode, this.limit?.now.open, this.silent]);
  }

  /** Takes the next record and its instant, and adds its events to `events`. */
  push(sighting: Sighting, instant: number, sensitivity: number, events: Incident[]): void {
    const { record, target, label } = sighting;
    this.index = record.index;
    if (!Number.isNaN(instant)) this.heartbeat.beat(instant);
    if (label !== this.label || target !== this.target) {
      [this.label, this.target] = [label, target];
      this.subject = this.describe();
    }
    const { subject, watcher } = this;
    subject.spacing = this.heartbeat.spacing || undefined;
    if (this.silent) events.push(this.returned(this.silent, record));
    watcher.push(sighting, instant, subject, sensitivity, events);
    if (record.crossing) this.limit ??= new LimitWatcher();
    const warning = this.limit?.push(record, subject, calmRows(watcher.rowsADay));
    if (warning) events.push(warning);
  }

  /** Opens an incident if the series is overdue. Gives the time until it is worth asking again. */
  checkSilence(clock: FeedClock, sensitivity: number, events: Incident[]): number {
    const { heartbeat, subject } = this;
    const [silence, patience] = [heartbeat.silence(clock), heartbeat.patience(sensitivity)];
    if (this.silent || Number.isNaN(silence)) return Infinity;
    if (silence <= patience) return patience - Math.max(0, silence);
    const first = placeOf({ index: (this.index ?? 0) + 1, time: clock.time });
    const overtaken = this.watcher.abandon();
    if (overtaken) events.push(this.ended(overtaken, first, 'overtaken'));
    this.silent = { reason: 'no-data', severity: silence / patience, first, last: first };
    const message = silenceSentence(subject.name, Math.round(silence / heartbeat.spacing));
    events.push(eventOf(subject, this.silent, { ...first, expected: null, actual: null, message }));
    return Infinity;
  }

  /** Closes all that is open, since the series is no longer watched. */
  evict(time: RowPlace['time'], events: Incident[]): void {
    for (const episode of [this.watcher.abandon(), this.silent, this.limit?.now.open]) {
      if (episode) events.push(this.ended(episode, { index: (this.index ?? episode.last.index) + 1, time }, 'evicted'));
    }
  }

  private returned(silent: Episode, record: Forecast): Incident {
    const { subject } = this;
    this.silent = undefined;
    const occasion = { ...placeOf(record), expected: record.predicted, actual: record.actual };
    return eventOf(subject, silent, { ...occasion, message: returnSentence(subject.name) }, 'recovered');
  }

  private ended(episode: Episode, place: RowPlace, ending: IncidentEnding & ('overtaken' | 'evicted')): Incident {
    const { subject } = this;
    const message = endedSentence(subject.name, episode.reason, ending);
    return eventOf(subject, episode, { ...place, expected: null, actual: null, message }, ending);
  }

  private describe(): Subject {
    const { key, series, target, label = target ?? 'value' } = this;
    return { key, series, target, name: subjectOf(label, key), spacing: this.heartbeat.spacing || undefined };
  }

  save(): SavedSeriesWatch {
    const { key, series, target, label, index, silent } = this;
    const [watcher, heartbeat, limit] = [this.watcher.save(), this.heartbeat.save(), this.limit?.now];
    return { key, series, target, label, index, watcher, heartbeat, limit, silent };
  }
}
