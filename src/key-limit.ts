// Which keys have a place when there are more than `maxKeys`. A key that has gone quiet makes room for a new one, and
// while none has, new keys are turned away. Time is a count of rows or an offset, so a replay decides the same way.

/** A key is quiet once it has been silent for this many times its longest absence, rounded up to a power of two. */
const QUIET_AFTER = 4;
/** An evicted key may have had its pace misjudged if it is silent for this many times its longest absence. */
const DOUBTED_AFTER = 64;

/** When a key comes. */
export interface Pace {
  seenAt: number;
  /** The most rows of other keys that have come between two of its own. */
  absence: number;
}

/** What the evictions so far have taught. */
export interface Evictions {
  count: number;
  /** Evicted keys whose return is watched for: at `i`, the latest whose number ends in `i` zero bits. */
  sample: ({ key: string | null; seenAt: number } | null)[];
  /** No key is quiet before this time. */
  pausedUntil: number;
}

export interface Place<Key, Value> extends Pace {
  readonly key: Key;
  readonly value: Value;
}

/** A link in a ring of places, the least recently seen first. A ring starts and ends at a link that is no place. */
class Link {
  older: Link = this;
  newer: Link = this;

  remove(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
  }

  appendTo(ring: Link): void {
    this.older = ring.older;
    this.newer = ring;
    ring.older = this.older.newer = this;
  }
}

class Entry<Key, Value> extends Link implements Place<Key, Value> {
  constructor(
    readonly key: Key,
    readonly value: Value,
    public seenAt: number,
    public absence: number,
  ) {
    super();
  }
}

/** The number of bits in an absence. */
const rankOf = (absence: number): number => 32 - Math.clz32(Math.min(absence, 2 ** 32 - 1));
const patienceOf = ({ absence }: Pace): number => (absence === 0 ? 0 : QUIET_AFTER * 2 ** rankOf(absence));

/** The keys that have a place, each with a value. A row takes constant time, however many they are. */
export class KeyLimit<Key extends string | null, Value> {
  private readonly entries = new Map<Key, Entry<Key, Value>>();
  /** A ring for each rank of absence. Its keys have the same patience, so its first is the first to go quiet. */
  private rings: (Link | undefined)[] = [];
  private latest = -Infinity;
  /** False after a restore or a replay has given times out of order. */
  private sorted = true;
  private evictions: Evictions = { count: 0, sample: [], pausedUntil: 0 };

  get size(): number {
    return this.entries.size;
  }

  /** To be saved beside each key's pace. Nothing, until there is something to remember. */
  get history(): Evictions | undefined {
    return this.evictions.count > 0 ? { ...this.evictions, sample: [...this.evictions.sample] } : undefined;
  }

  set history(saved: Evictions | undefined) {
    this.evictions = { count: 0, pausedUntil: 0, ...saved, sample: [...(saved?.sample ?? [])] };
  }

  get(key: Key): Readonly<Place<Key, Value>> | undefined {
    return this.entries.get(key);
  }

  /** The least recently seen first. */
  all(): Readonly<Place<Key, Value>>[] {
    return [...this.entries.values()].sort((a, b) => a.seenAt - b.seenAt || (String(a.key) < String(b.key) ? -1 : 1));
  }

  /** Gives a key a place, or another pace, whether there is room or not. */
  set(key: Key, value: Value, { seenAt, absence }: Pace): void {
    this.entries.get(key)?.remove();
    const entry = new Entry(key, value, seenAt, absence);
    this.entries.set(key, entry);
    this.append(entry);
  }

  delete(key: Key): void {
    this.entries.get(key)?.remove();
    this.entries.delete(key);
  }

  /** Notes a key's row, and gives its value if it has a place. After its `last` row, a key is quiet at once. */
  see(key: Key, now: number, last = false): Value | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    entry.remove();
    entry.absence = last ? 0 : Math.max(entry.absence, now - entry.seenAt - 1);
    entry.seenAt = now;
    this.append(entry);
    return entry.value;
  }

  /**
   * Whether a key with no place may have one. Until keys have come round once, a fleet that is too large looks like
   * keys that each come and go. If an evicted key returns it was the former, and all get the time to come round.
   */
  admits(key: Key, now: number, maxKeys: number): boolean {
    if (this.size < maxKeys) return true;
    const { evictions } = this;
    evictions.sample.forEach((evicted, i) => {
      if (evicted?.key !== key) return;
      evictions.pausedUntil = Math.max(evictions.pausedUntil, now + 2 * (now - evicted.seenAt));
      evictions.sample[i] = null;
    });
    return now >= evictions.pausedUntil && this.oldest(now) !== undefined;
  }

  /** Takes away the place of the quiet key that was seen least recently or, if none is quiet, of any key. */
  evict(now: number): Place<Key, Value> {
    const place = (this.oldest(now) ?? this.oldest()) as Place<Key, Value>;
    const { key, seenAt, absence } = place;
    this.delete(key);
    if (now - seenAt > DOUBTED_AFTER * absence) {
      const number = ++this.evictions.count;
      this.evictions.sample[31 - Math.clz32(number & -number || 1)] = { key, seenAt };
    }
    return place;
  }

  /** The least recently seen key; with `now`, of those that are quiet then. */
  oldest(now = Infinity): Readonly<Place<Key, Value>> | undefined {
    if (!this.sorted) this.sort();
    let oldest: Entry<Key, Value> | undefined;
    for (const ring of this.rings) {
      const first = ring?.newer;
      if (!(first instanceof Entry) || now - first.seenAt <= patienceOf(first)) continue;
      if (!oldest || first.seenAt < oldest.seenAt) oldest = first;
    }
    return oldest;
  }

  private append(entry: Entry<Key, Value>): void {
    entry.appendTo((this.rings[rankOf(entry.absence)] ??= new Link()));
    if (entry.seenAt >= this.latest) this.latest = entry.seenAt;
    else this.sorted = false;
  }

  private sort(): void {
    [this.rings, this.latest] = [[], -Infinity];
    for (const entry of this.all()) this.append(entry as Entry<Key, Value>);
    this.sorted = true;
  }
}
