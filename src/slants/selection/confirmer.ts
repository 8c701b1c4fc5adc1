// Which terms to believe. The lasso nominates some, and a search (search.ts) those that it can't see. Later rows then
// try them by least squares (backward.ts), beyond each series' seasons (cycles.ts) and any shared cause (factors.ts).
import type { HistoryView } from '../../feed/guard/history-view.js';
import { clamp } from '../../numbers.js';
import type { Model, Term } from '../../records.js';
import { selectBackward } from './backward.js';
import type { Evidence } from './evidence.js';
import { fittedTerm } from './fitted-term.js';
import { halvesOf, type Nominee, sameHalves, sameInput } from './nominee.js';
import { Sample } from './sample.js';
import { search } from './search.js';
import { Span } from './span.js';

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
/** Errors are measured beyond this many nominees too, lest a cause that awaits its trial pass for a missing one. */
const TRUSTED_NOMINEES = 2;

interface Nomination {
  /** Rows seen when these were named. */
  at: number;
  nominees: Nominee[];
}

interface Passed extends Nominee {
  /** The trial's own fit, where the model's can't serve. Without one, the term lasts only while the model has it. */
  term?: Term;
}

export interface SavedConfirmer {
  nominations: Nomination[];
  passed: Passed[];
  dueAt: number;
}

/**
 * Step 2 on an endless stream. The terms that were chosen on the earlier half of the rows are tried on the later
 * half, again and again as the rows grow, and then over a sliding window.
 */
export class Confirmer {
  private nominations: Nomination[] = [];
  private passed: Passed[] = [];
  private dueAt = 0;
  private shown: { model: Model; passed: Passed[]; terms: Term[] } | undefined;
  private readonly window: number;

  constructor(forgetting: number) {
    this.window = clamp(Math.round(MEMORIES / (1 - forgetting)), 2 * FEWEST_ROWS, MOST_ROWS);
  }

  /** Whether it has yet to name any terms. */
  get isNew(): boolean {
    return this.nominations.length === 0;
  }

  /** Takes a row and the model after it. Returns the terms that passed the latest trial. */
  update(evidence: Evidence, series: number, model: Model): Term[] {
    const { past } = evidence;
    if (past.count >= Math.max(this.dueAt, FEWEST_ROWS + past.layout.reach)) {
      this.passed = this.trial(evidence, series, model);
      const nominees = this.nominees(evidence, series, model);
      const first = Math.max(0, this.earlier(past));
      this.nominations = [...this.nominations.slice(first), { at: past.count, nominees }];
      this.dueAt = Math.ceil(Math.min(past.count * GROWTH, past.count + LONGEST_WAIT * this.window));
    }
    const { passed } = this;
    if (this.shown?.model !== model || this.shown.passed !== passed)
      this.shown = { model, passed, terms: confirmed(model, passed) };
    return this.shown.terms;
  }

  /** The terms that pass a trial on the rows up to this one. It changes nothing. */
  tryNow(evidence: Evidence, series: number, model: Model): Term[] {
    return confirmed(model, this.trial(evidence, series, model));
  }

  /** The fit of the terms known so far to the recent rows. */
  known(evidence: Evidence, series: number): { sample: Sample; span: Span } {
    const strongest = this.nominations.at(-1)?.nominees.slice(0, TRUSTED_NOMINEES) ?? [];
    const nominees = [...this.passed, ...strongest];
    const sample = this.recent(evidence, series, nominees);
    const span = new Span(sample.target.values);
    for (const nominee of nominees) if (span.size < roomIn(sample)) span.add(sample.coarse(nominee));
    return { sample, span };
  }

  private recent(evidence: Evidence, series: number, nominees: readonly Nominee[]): Sample {
    return new Sample(evidence.stretch(Math.round(LONGEST_WAIT * this.window)), series, nominees);
  }

  /** The search's terms, and then the lasso's. */
  private nominees(evidence: Evidence, series: number, model: Model): Nominee[] {
    const { layout } = evidence.past;
    const lasso = model.terms.map((term) => ({ halves: halvesOf(term), curved: term.shape === 'curved' }));
    const sample = this.recent(evidence, series, this.passed);
    const room = roomIn(sample);
    const inputs = layout.terms.map((_, term) => layout.halves(term)).flatMap((halves) => (halves[1] ? [] : halves));
    const controls = evidence.controls(
      sample,
      inputs.map(({ lag }) => lag),
    );
    if (sample.used.length < FEWEST_ROWS || controls.length >= room) return lasso;

    const found = search(sample, this.passed, inputs, controls, room).filter(
      (nominee) => nominee.halves.length > 1 || evidence.confounds(series, nominee),
    );
    const twinIn = (nominees: Nominee[], { halves }: Nominee): Nominee | undefined =>
      nominees.find((other) => sameHalves(other.halves, halves));
    return [
      ...found.map((nominee) => (nominee.curved ? nominee : (twinIn(lasso, nominee) ?? nominee))),
      ...lasso.filter((nominee) => !twinIn(found, nominee)),
    ];
  }

  /** The latest nomination that leaves enough later rows, or -1. */
  private earlier(past: HistoryView): number {
    const rows = Math.min(past.count / 2, LONGEST_WAIT * this.window);
    return this.nominations.findLastIndex(({ at }) => past.count - at >= rows);
  }

  private trial(evidence: Evidence, series: number, model: Model): Passed[] {
    const { past } = evidence;
    const { at, nominees } = this.nominations[this.earlier(past)] ?? { nominees: [] };
    if (nominees.length === 0) return [];
    const sample = new Sample(evidence.stretch(Math.min(past.count - at, this.window)), series, nominees);
    const spent = sample.track.cycles.parameters;
    if (sample.used.length - spent < FEWEST_ROWS) return [];
    const controls = evidence.controls(
      sample,
      nominees.flatMap(({ halves }) => halves.map(({ lag }) => lag)),
    );
    let room = roomIn(sample) - controls.length;
    const tiers = nominees.flatMap((nominee) => {
      const term = room > 0 ? sample.tiers(nominee) : undefined;
      return term && (room -= term.flat().length) >= 0 ? [term] : [];
    });
    if (tiers.length === 0) return [];

    const offered = nominees.map(({ halves }) => past.layout.terms.length ** halves.length);
    const fits = selectBackward({ target: sample.target.values, tiers, controls, spent }, offered);
    return fits.flatMap((beta, i): Passed[] => {
      if (beta.length === 0) return [];
      const { halves, offSeason } = nominees[i];
      const isProduct = halves.length > 1;
      const verdict = { halves, curved: isProduct || beta.length > 1, ...(offSeason && { offSeason }) };
      const ownFit = evidence.confounds(series, verdict) || (isProduct && !termIn(model, verdict));
      return [ownFit ? { ...verdict, term: fittedTerm(sample, verdict, tiers[i], beta) } : verdict];
    });
  }

  save(): SavedConfirmer {
    const { nominations, passed, dueAt } = this;
    return { nominations, passed, dueAt };
  }

  restore({ nominations, passed, dueAt }: SavedConfirmer): void {
    Object.assign(this, { nominations, passed, dueAt });
  }
}

function roomIn({ used, track }: Sample): number {
  return Math.min(MOST_COLUMNS, (used.length - track.cycles.parameters) / ROWS_PER_COLUMN);
}

function termIn(model: Model, { halves }: Nominee): Term | undefined {
  const [first, second] = halves;
  return model.terms.find((term) =>
    term.with ? sameHalves(halvesOf(term), halves) : !second && sameInput(term, first),
  );
}

/** Strongest first. A term of the model's is called curved only if the later rows bore out the curve as well. */
function confirmed(model: Model, passed: Passed[]): Term[] {
  const terms = passed.flatMap((verdict): Term[] => {
    const term = verdict.term ?? termIn(model, verdict);
    return !term ? [] : verdict.curved || term.shape === 'linear' ? [term] : [{ ...term, shape: 'linear' }];
  });
  return terms.sort((a, b) => b.strength - a.strength);
}
