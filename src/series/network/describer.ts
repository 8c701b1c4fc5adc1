import type { SimpleForecasters } from '../simple/simple-forecasters.js';
import { describe, type Description } from './inputs.js';

/** The network gets new inputs after this much news, or an eighth of the rows if that is less. A plain row brings 2.5. */
const NEWS = 40;

export interface SavedDescriber {
  news: number;
  description?: Description;
}

/** Decides when the network gets new inputs, since running it costs as much as learning several rows. */
export class Describer implements SavedDescriber {
  /** Undefined until the series has changed, and has a few errors. */
  description: Description | undefined;
  /** The rows since the description, with each surprising one counting for more. */
  news: number;
  /** How many times less often than usual it describes. */
  slowness = 1;

  constructor(saved?: SavedDescriber) {
    this.description = saved?.description;
    this.news = saved?.news ?? 0;
  }

  /** Takes forecasters that have just learned a row. `millis`: the length of a step. */
  follow(simple: SimpleForecasters, millis: number): void {
    const { rows, error, usualError } = simple.habits;
    this.news += 1 + ((error / usualError) ** 2 || 0);
    if (this.news >= this.slowness * Math.min(NEWS, rows / 8) || this.isOutdated(simple)) this.renew(simple, millis);
  }

  renew(simple: SimpleForecasters, millis: number): void {
    const { rows, move } = simple.habits;
    this.news = 0;
    this.description = rows > 2 && move > 0 ? describe(simple, millis) : undefined;
  }

  private isOutdated(simple: SimpleForecasters): boolean {
    if (!this.description) return true;
    for (const family of this.description.families) if (!simple.isReady(simple.families[family])) return true;
    return false;
  }
}
