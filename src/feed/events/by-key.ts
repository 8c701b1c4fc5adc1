import { fateOf } from '../../key-fate.js';
import { type Evictions, KeyLimit, type Pace } from '../../key-limit.js';
import { DEFAULT_MAX_KEYS } from '../../limits.js';
import { field, type Fields } from '../rows/fields.js';
import type { Key } from './event.js';

interface SavedPlaces<Saved> {
  rows: number;
  evictions?: Evictions;
  keys: [Key, Saved, Pace][];
}

/** A bare list, the least recently seen first, is of keys whose pace is unknown. */
export type SavedByKey<Saved> = SavedPlaces<Saved> | [Key, Saved][];

function withPaces<Saved>(list: [Key, Saved][]): SavedPlaces<Saved> {
  return { rows: list.length, keys: list.map(([key, saved], i) => [key, saved, { seenAt: i + 1, absence: 0 }]) };
}

/** What a stage remembers of each key, within `maxKeys`. */
export class ByKey<Memory, Saved = Memory> {
  private readonly places = new KeyLimit<Key, Memory>();
  private rows: number;

  constructor(
    private readonly options: { key?: string; maxKeys?: number },
    saved: SavedByKey<Saved> = [],
    restore: (saved: Saved, key: Key) => Memory = (memory) => memory as unknown as Memory,
  ) {
    const { rows, evictions, keys } = Array.isArray(saved) ? withPaces(saved) : saved;
    for (const [key, memory, pace] of keys) this.places.set(key, restore(memory, key), pace);
    this.places.history = evictions;
    this.rows = rows;
  }

  keyOf(event: Fields): Key {
    const key = this.options.key === undefined ? null : field(event, this.options.key);
    return key === null || key === undefined ? null : String(key);
  }

  get(key: Key): Memory | undefined {
    return this.places.get(key)?.value;
  }

  delete(key: Key): void {
    this.places.delete(key);
  }

  /** The least recently seen first. */
  all(): [Key, Memory][] {
    return this.places.all().map(({ key, value }) => [key, value]);
  }

  /** The memory of an event's key, made if it has none. Nothing, if it is turned away. `forget` gets the evicted. */
  use(event: Fields, make: () => Memory, forget?: (memory: Memory) => void): Memory | undefined {
    const { places } = this;
    const [key, now, fate] = [this.keyOf(event), ++this.rows, fateOf(event)];
    if (fate === 'turned-away') return undefined;
    const known = places.see(key, now, fate === 'evicted');
    if (known) return known;
    const { maxKeys = DEFAULT_MAX_KEYS } = this.options;
    if (!places.admits(key, now, maxKeys)) return undefined;
    while (places.size >= maxKeys) {
      const { value } = places.evict(now);
      forget?.(value);
    }
    const memory = make();
    places.set(key, memory, { seenAt: now, absence: 0 });
    return memory;
  }

  /** A key whose saved form is undefined is left out. */
  save(savedForm: (memory: Memory) => Saved | undefined): SavedByKey<Saved> {
    const keys = this.places.all().flatMap(({ key, value, seenAt, absence }): [Key, Saved, Pace][] => {
      const saved = savedForm(value);
      return saved === undefined ? [] : [[key, saved, { seenAt, absence }]];
    });
    return { rows: this.rows, evictions: this.places.history, keys };
  }
}
