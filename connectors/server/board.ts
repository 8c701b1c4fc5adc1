// All that is served. The states say which keys there are and what is open, so a restart, an eviction or a partition
// that moves needs no word here.
import { openIncidents } from '../../operators/incidents.js';
import { show } from '../../src/errors.js';
import type { Forecaster } from '../../src/forecast/forecaster.js';
import { forecasterOf, keysOf } from '../../src/forecast/questions/models.js';
import { findProvenance, provenanceOf } from '../../src/forecast/scoring/provenance.js';
import { isTable } from '../../src/options.js';
import type { Forecast, Incident } from '../../src/records.js';
import { isModelState, type ModelState, type Store } from '../../src/state/model-state.js';
import { currentGates } from '../files/flow.js';
import { Refusal } from './reply.js';
import { ifAble, Series } from './series.js';
import { Trail } from './trail.js';

/** One state, or a state for each key. */
export type States = ModelState | ReadonlyMap<string, ModelState>;

/** A record, a row's records from `slantsVector`, or an incident. */
export type Shown = Forecast | Record<string, Forecast> | Incident;

/** A model with no keys has one, which is undefined. */
type Key = string | undefined;

type IsReplaying = () => boolean | undefined;

const naturally = new Intl.Collator('en', { numeric: true }).compare;

export class Board {
  /** By a part of each target's model, so that a trail is freed with it. */
  private readonly trails = new WeakMap<object, Trail>();
  /** By the saved form of a model that no pipeline has taken up yet: its forecasters, which are slow to make. */
  private readonly opened = new WeakMap<object, Map<Key, Forecaster>>();
  private sorted = new Set<Key>();

  /** By an opening that came in a source's history: whether that is still being read. */
  private readonly early = new WeakMap<Incident, IsReplaying>();

  constructor(
    private readonly states: States,
    private readonly isReplaying?: IsReplaying,
  ) {}

  /** Whether other processes may hold other keys. */
  get isPartial(): boolean {
    return !isModelState(this.states);
  }

  add(value: Shown): void {
    if (findProvenance(value)) return this.addRecord(value as Forecast);
    if (isIncident(value)) return this.addIncident(value);
    for (const record of isTable(value) ? Object.values(value) : [value]) this.addRecord(record as Forecast);
  }

  /** In order, with web-2 before web-10. `search` holds words that must all be in a key. */
  keys(search = ''): Key[] {
    const held = this.heldKeys();
    if (held.length !== this.sorted.size || !held.every((key) => this.sorted.has(key)))
      this.sorted = new Set(held.sort((a = '', b = '') => naturally(a, b)));
    const words = search.toLowerCase().match(/\S+/g) ?? [];
    return [...this.sorted].filter((key = '') => words.every((word) => key.toLowerCase().includes(word)));
  }

  /** A key's series; none if it has no model. */
  seriesOf(key: Key): Series[] {
    const { states } = this;
    const state = isModelState(states) ? states : states.get(key ?? '');
    const forecaster = state && ifAble(() => this.forecasterIn(state, state === states ? key : undefined));
    if (!forecaster) return [];
    return forecaster.targets.map(
      ({ scorer }, i) => new Series(key, state, forecaster, i, this.trailOf(scorer.attachments)),
    );
  }

  /** The series that a request names. */
  find(key: Key, name: string | undefined): Series {
    const all = this.seriesOf(key);
    if (all.length === 0) throw this.unknown(key);
    const found = all.find(({ target, series }) => (name === undefined ? series === undefined : name === target));
    if (found) return found;
    const names = all.map(({ target }) => show(target)).join(', ');
    throw new Refusal(name === undefined ? 400 : 404, `series must be one of ${names}, got ${show(name)}`);
  }

  /**
   * The open incidents of one key or of all, the worst first. Those that opened in this run have their own words. One
   * that opened in the history is left out until that has been read, since it may have ended long ago.
   */
  incidents(only?: string): Incident[] {
    const { states } = this;
    const holders = isModelState(states) ? [[undefined, states] as const] : [...states];
    const open = holders.flatMap(([key, state]) =>
      key === undefined || key === (only ?? key) ? openIncidents(state).map((one) => ({ key, ...one })) : [],
    );
    return open
      .filter(({ key }) => key === (only ?? key))
      .flatMap((incident) => {
        const { key, severity, last } = incident;
        const opening = this.seriesOfIncident(incident)?.trail.storyOf(incident)?.opening;
        if (opening && this.early.get(opening)?.()) return [];
        return opening ? { ...opening, key, severity, last } : incident;
      })
      .sort((a, b) => b.severity - a.severity || naturally(a.key ?? '', b.key ?? ''));
  }

  private addRecord(record: Forecast): void {
    this.trailOf(provenanceOf('liveServer', record).attachments).addRecord(record);
  }

  private addIncident(event: Incident): void {
    const gates = currentGates();
    const isReplaying = this.isReplaying ?? ((): boolean => gates.some(({ replaying }) => replaying));
    if (isReplaying()) this.early.set(event, isReplaying);
    this.seriesOfIncident(event)?.trail.addIncident(event);
  }

  private seriesOfIncident(incident: Incident): Series | undefined {
    return this.seriesOf(incident.key).find((series) => series.has(incident));
  }

  private trailOf(model: object): Trail {
    let trail = this.trails.get(model);
    if (!trail) this.trails.set(model, (trail = new Trail()));
    return trail;
  }

  private heldKeys(): Key[] {
    const { states } = this;
    if (!isModelState(states)) return [...states.keys()];
    const keys = ifAble(() => keysOf(states)) ?? [];
    return keys.length === 0 && this.seriesOf(undefined).length > 0 ? [undefined] : keys;
  }

  private forecasterIn(state: ModelState, key: Key): Forecaster {
    const saved = (state as Store).parts.find(({ feeds }) => !feeds)?.saved as object | undefined;
    if (!saved) return forecasterOf(state, key);
    const opened = this.opened.get(saved) ?? new Map<Key, Forecaster>();
    const forecaster = opened.get(key) ?? forecasterOf(state, key);
    this.opened.set(saved, opened.set(key, forecaster));
    return forecaster;
  }

  private unknown(key: Key): Refusal {
    const held = this.heldKeys();
    if (key === undefined)
      return held.length > 0
        ? new Refusal(400, `the model has keys, so key must name one, like ${show(held[0])}`)
        : new Refusal(404, 'no row has been learned yet');
    if (this.isPartial)
      return new Refusal(404, `this process does not hold key ${show(key)}; another process of its group may`);
    const hint = held.includes(undefined) ? ': the model has no keys, so leave it out' : '';
    return new Refusal(404, `there is no key ${show(key)}${hint}`);
  }
}

function isIncident(value: unknown): value is Incident {
  return isTable(value) && typeof (value as Incident).reason === 'string' && isTable((value as Incident).first);
}
