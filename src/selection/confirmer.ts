import type { Past } from '../guard/past.js';
import { clamp } from '../numbers.js';
import type { LaggedInput, Model, Term } from '../records.js';
import { selectBackward } from './backward.js';
import { type Nominee, sampleOf } from './regressors.js';

/** A trial uses at most this many of the latest rows; under forgetting, this many memories. */
const MOST_ROWS = 2000;
const MEMORIES = 3;
/** With fewer rows than this, nothing is confirmed. */
const FEWEST_ROWS = 30;
/** A trial takes the strongest nominees, as long as there are this many rows for each column. */
const ROWS_PER_COLUMN = 3;
const MOST_COLUMNS = 160;
/** A new trial comes when the rows have grown by this factor, or by this share of a full trial's. */
const GROWTH = 1.2;
const LONGEST_WAIT = 0.5;

interface Nomination {
  /** Rows seen when the lasso named these. */
  at: number;
  nominees: Nominee[];
}

export interface SavedConfirmer {
  nominations: Nomination[];
  passed: Nominee[];
  dueAt: number;
}

function halvesOf(term: Term): LaggedInput[] {
  return (term.with ? [term, term.with] : [term]).map(({ input, lag }) => ({ input, lag }));
}

function isOf({ halves: [first, second] }: Nominee, term: Term): boolean {
  return (
    first.lag === term.lag &&
    first.input === term.input &&
    second?.lag === term.with?.lag &&
    second?.input === term.with?.input
  );
}

/**
 * Step 2 on an endless stream. The terms that the lasso chose on the earlier half of the rows are tried on the later
 * half, again and again as the rows grow, and then over a sliding window.
 */
export class Confirmer {
  private nominations: Nomination[] = [];
  private passed: Nominee[] = [];
  private dueAt = 0;
  private shown: { model: Model; passed: Nominee[]; terms: Term[] } | undefined;
  private readonly window: number;

  constructor(forgetting: number) {
    this.window = clamp(Math.round(MEMORIES / (1 - forgetting)), 2 * FEWEST_ROWS, MOST_ROWS);
  }

  /** Takes a row and the model after it. Returns the model's terms that passed the latest trial. */
  update(past: Past, series: number, model: Model): Term[] {
    if (past.count >= this.dueAt && (model.terms.length > 0 || this.nominations.length > 0)) {
      this.passed = this.trial(past, series);
      const nominees = model.terms.map((term) => ({ halves: halvesOf(term), curved: term.shape === 'curved' }));
      const first = Math.max(0, this.earlier(past));
      this.nominations = [...this.nominations.slice(first), { at: past.count, nominees }];
      this.dueAt = Math.ceil(Math.min(past.count * GROWTH, past.count + LONGEST_WAIT * this.window));
    }
    const { passed } = this;
    if (this.shown?.model !== model || this.shown.passed !== passed)
      this.shown = { model, passed, terms: confirmed(model, passed) };
    return this.shown.terms;
  }

  /** The model's terms that pass a trial on the rows up to this one. It changes nothing. */
  tryNow(past: Past, series: number, model: Model): Term[] {
    return confirmed(model, this.trial(past, series));
  }

  /** The latest nomination that leaves enough later rows, or -1. */
  private earlier(past: Past): number {
    const rows = Math.min(past.count / 2, LONGEST_WAIT * this.window);
    return this.nominations.findLastIndex(({ at }) => past.count - at >= rows);
  }

  private trial(past: Past, series: number): Nominee[] {
    const nomination = this.nominations[this.earlier(past)];
    if (!nomination) return [];
    const sample = sampleOf(past, series, nomination.nominees, Math.min(past.count - nomination.at, this.window));
    const rows = sample.target.length;
    let columns = 0;
    const room = Math.min(MOST_COLUMNS, rows / ROWS_PER_COLUMN);
    const tiers = sample.tiers.filter((term) => (columns += term.flat().length) <= room);
    if (rows < FEWEST_ROWS || tiers.length === 0) return [];
    const kept = selectBackward({ target: sample.target, tiers }, past.layout.terms.length);
    return nomination.nominees.flatMap(({ halves }, i) =>
      kept[i] > 0 ? [{ halves, curved: halves.length > 1 || kept[i] > 1 }] : [],
    );
  }

  save(): SavedConfirmer {
    const { nominations, passed, dueAt } = this;
    return { nominations, passed, dueAt };
  }

  restore({ nominations, passed, dueAt }: SavedConfirmer): void {
    Object.assign(this, { nominations, passed, dueAt });
  }
}

/** A term is called curved only if the later rows bore out the curve as well. */
function confirmed(model: Model, passed: Nominee[]): Term[] {
  return model.terms.flatMap((term) => {
    const verdict = passed.find((nominee) => isOf(nominee, term));
    return !verdict ? [] : verdict.curved || term.shape === 'linear' ? [term] : [{ ...term, shape: 'linear' as const }];
  });
}
