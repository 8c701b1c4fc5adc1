/** A recovery lasts this many scored rows, and judges by this many of the latest. */
const [ROWS, LATEST] = [48, 4];
/** So few rows are partly luck, so a member's losses in them count only beyond this many times the least. */
const TOLERANCE = 4;

export interface SavedRecovery {
  rowsLeft: number;
  losses: number[];
}

/**
 * The rows after a jump, or after either end of an outage. Their errors show who has caught up, but not who will be best
 * once all have. So they stay out of the standings, and only hold back a member while it is far behind.
 */
export class Recovery implements SavedRecovery {
  rowsLeft = 0;
  /** By member, for each of the latest rows in turn. */
  losses: number[] = [];

  /** Forecasts of a `step` take that long to come due. `rows`: how many the standings rest on, since young ones have little to lose. */
  begin(step: number, rows: number): void {
    this.rowsLeft = Math.min(ROWS + step - 1, rows);
    this.losses = [];
  }

  /** Takes each member's error on a row, NaN if it was silent. */
  add(errors: readonly number[]): void {
    const losses = errors.map((error) => error * error);
    this.losses = --this.rowsLeft > 0 ? [...this.losses.slice(-(LATEST - 1) * errors.length), ...losses] : [];
  }

  rescale(factor: number): void {
    this.losses = this.losses.map((loss) => factor * factor * loss);
  }

  /** By member, the least that its loss over the blend's is taken to be. `usual`: the blend's loss before the jump. */
  handicaps(members: number, usual: number): number[] {
    const means = Array.from({ length: members }, (_, member) => {
      const own = this.losses.filter((loss, at) => at % members === member && loss >= 0);
      return own.reduce((sum, loss) => sum + loss, 0) / own.length;
    });
    const least = Math.min(...means.filter((mean) => mean >= 0));
    return means.map((mean) => Math.min(mean / (TOLERANCE * least + usual), 1e100) || 0);
  }
}
