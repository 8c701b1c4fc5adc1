/** A model is tried for this many rows. After that, it falls asleep once it lowers the loss by less than this share. */
const TRIAL_ROWS = 300;
const LEAST_GAIN = 0.004;
/** Waking costs a rebuild, so sleeps are measured in rebuilt rows. Each is thrice the last, unless it proved useful. */
const [SHORTEST, LONGEST] = [0.5, 32];
const PROVEN_TRIALS = 3;
/**
 * When the blend's loss is this many times its long-run one, the series may have changed. Then no model falls asleep,
 * and a sleep is cut to this share.
 */
const ALARM = { trouble: 2, share: 0.05 };

export const isTrouble = (trouble: number): boolean => trouble > ALARM.trouble;

export interface SavedSleep {
  rows: number;
  length: number;
  asleep: boolean;
  alarmed: boolean;
}

/** When a model that adds nothing stops learning, and when it is tried again. It counts rows, never time. */
export class Sleep implements SavedSleep {
  /** Since it last woke or fell asleep. */
  rows = 0;
  /** Of the present sleep, or of the last. */
  length = 0;
  asleep = false;
  alarmed = false;

  /** Takes a row while awake. */
  begins(gain: number, trouble: number): boolean {
    if (++this.rows < TRIAL_ROWS || gain >= LEAST_GAIN || isTrouble(trouble)) return false;
    const proven = this.rows >= PROVEN_TRIALS * TRIAL_ROWS;
    this.length = proven ? SHORTEST : Math.min(Math.max(SHORTEST, 3 * this.length), LONGEST);
    this.rows = 0;
    return (this.asleep = true);
  }

  /** Takes a row while the model isn't learning. `history`: the rows that it would rebuild from. */
  isOver(trouble: number, history: number): boolean {
    this.alarmed ||= isTrouble(trouble);
    const length = this.alarmed ? Math.max(ALARM.share * this.length, SHORTEST / 4) : this.length;
    if (this.asleep && ++this.rows < length * history) return false;
    this.asleep = this.alarmed = false;
    this.rows = 0;
    return true;
  }
}
