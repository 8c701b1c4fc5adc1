import type { Lines } from './lines.js';

/** A live feed that is silent for this long has sent what it has for now. */
const QUIET_MS = 50;
const MOST_CHARACTERS = 8_000_000;

/** Lets a file's first lines be looked at before they are read. */
export class LookAhead {
  readonly lines: string[] = [];
  /** Whether `lines` is all that there is. */
  ended = false;
  private readonly held: Lines[] = [];
  private characters = 0;
  private pending?: Promise<IteratorResult<Lines>>;

  constructor(
    private readonly source: AsyncGenerator<Lines>,
    private readonly live: boolean,
  ) {}

  /** Reads until there are `count` lines, or until a live feed falls silent at a point where it has sent `enough`. */
  async fill(count: number, enough: () => boolean): Promise<void> {
    while (!this.ended && this.lines.length < count && this.characters < MOST_CHARACTERS) {
      const pending = (this.pending ??= this.source.next());
      try {
        if (this.live && (await isSilent(pending)) && enough()) return;
        const { done, value } = await pending;
        this.pending = undefined;
        if (done) this.ended = true;
        else this.hold(value);
      } catch (error) {
        // A fault further on is raised in its turn, after the rows before it.
        if (enough()) return;
        throw error;
      }
    }
  }

  /** All lines, from the first. */
  async *all(): AsyncGenerator<Lines> {
    this.lines.length = 0;
    for (let next = this.held.shift(); next; next = this.held.shift()) yield next;
    const waiting = await this.pending;
    if (waiting && !waiting.done) yield waiting.value;
    yield* this.source;
  }

  private hold(batch: Lines): void {
    this.held.push(batch);
    for (const line of batch.lines) {
      this.lines.push(line);
      this.characters += line.length;
    }
  }
}

function isSilent(pending: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, QUIET_MS, true);
    pending.finally(() => clearTimeout(timer)).then(() => resolve(false), reject);
  });
}
