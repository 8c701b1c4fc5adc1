// When to save a model. A save costs the model's size, and until then a restore has to replay its rows. So rows pay for
// saves: the state topic gets bytes in proportion to the input, and a replay stays in proportion to the models' size.

/** Learning a row takes about as long as saving this many bytes of a model. */
const BYTES_A_ROW = 256;
/** A replay that costs less than this, some 25,000 small rows, is too short to be worth a save. */
const SHORT_REPLAY = 8 << 20;

/** The rows that a model has learned since it was saved. */
interface Unsaved {
  from: number;
  rows: number;
  since: number;
  /** What all the partition's rows before them had cost. */
  costBefore: number;
}

/** How far the saved models of a partition are behind the live ones, and which is to be saved next. */
export class Backlog {
  /** The rows that a restore would replay. */
  rows = 0;
  /** Oldest first. */
  private readonly unsaved = new Map<string, Unsaved>();
  private oldest?: [string, Unsaved];
  /** Stands at `oldest`. A new iterator would first step over every entry that was deleted. */
  private cursor = this.unsaved.entries();
  /** Of all rows so far, in bytes. */
  private cost = 0;
  /** The bytes of saves that rows have paid for. */
  private credit = 0;
  private learned = 0;
  private earlySaveAt = 1;

  constructor(private readonly snapshotInterval: number) {}

  /** The offset of the first row that a restore would replay, if there is one. */
  get from(): number | undefined {
    return this.oldest?.[1].from;
  }

  private get isLong(): boolean {
    return this.oldest !== undefined && this.cost - this.oldest[1].costBefore > SHORT_REPLAY;
  }

  has(key: string): boolean {
    return this.unsaved.has(key);
  }

  /** Notes a message of `bytes` that a key's pipeline has had, and has `learned` or refused. */
  add(key: string, offset: number, bytes: number, learned: boolean): void {
    let unsaved = this.unsaved.get(key);
    if (!unsaved) {
      this.unsaved.set(key, (unsaved = { from: offset, rows: 0, since: performance.now(), costBefore: this.cost }));
      this.oldest ??= (this.cursor = this.unsaved.entries()).next().value;
    }
    const cost = BYTES_A_ROW + bytes;
    this.cost += cost;
    this.credit = Math.min(this.credit + cost, this.isLong ? SHORT_REPLAY : 0);
    if (!learned) return;
    unsaved.rows++;
    this.rows++;
    this.learned++;
  }

  noteSaved(key: string, bytes: number): void {
    this.delete(key);
    this.credit -= bytes;
    this.earlySaveAt = 2 * this.learned;
  }

  delete(key: string): void {
    this.rows -= this.unsaved.get(key)?.rows ?? 0;
    this.unsaved.delete(key);
    if (key === this.oldest?.[0]) this.oldest = this.cursor.next().value;
  }

  /** The key that has gone unsaved for longest, if its save is due. With `all`, every save is. */
  due(all: boolean): string | undefined {
    if (!this.oldest) return undefined;
    const [key, { since }] = this.oldest;
    const paidFor = this.isLong && this.credit > 0;
    // Only a saved model knows the options of a chain's later stages, so one is saved whenever the rows learned double.
    const early = this.learned >= this.earlySaveAt;
    return all || paidFor || early || performance.now() - since >= this.snapshotInterval ? key : undefined;
  }
}
