import type { Expansion } from '../../slants/basis/expansion.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Layout } from '../../feed/rows/layout.js';
import type { Learner } from '../../slants/solver/learner.js';
import { Audition, type SavedAudition } from './audition.js';
import { isRedundantAt, type Redundant, redundantInputs } from './redundant.js';

/** The inputs are first reviewed after this many learned rows, and then whenever those have doubled, up to a gap. */
const [FIRST_REVIEW, LONGEST_GAP] = [400, 4096];
/** An input has shown something if its terms explain this share of what is left as noise, and that of so many rows. */
const [SHOWN, BY_CHANCE] = [0.003, 3];
/** A short memory can't learn from an input that explains less than this share. */
const STRONG = 0.03;
/** Resting takes a rebuild, so it must spare this share of the series, and this many. */
const WORTH_RESTING = { share: 0.25, series: 2 };

export interface SavedScreen {
  rows: number;
  reviewAt: number;
  resting: readonly number[];
  redundant?: readonly Redundant[];
  audition?: SavedAudition;
}

/**
 * A row costs the square of the inputs, so those that have shown nothing rest: they have no terms, and are only
 * watched, until one is seen to foretell the errors.
 */
export class Screen {
  /** The numbers of the series that have shown nothing, rising, and those that can't. Then all of them. */
  private resting: readonly number[];
  private redundant: readonly Redundant[];
  private all: readonly number[] | undefined = undefined;
  private rows: number;
  private reviewAt: number;
  private audition: Audition | undefined = undefined;

  /** `reviews`: whether inputs may rest, as they may in a model with one target. */
  constructor(
    private readonly reviews: boolean,
    saved?: { screen?: SavedScreen; layout: Layout },
  ) {
    this.rows = saved?.screen?.rows ?? 0;
    this.reviewAt = saved?.screen?.reviewAt ?? FIRST_REVIEW;
    this.resting = saved?.screen?.resting ?? [];
    this.redundant = saved?.screen?.redundant ?? [];
    if (saved?.screen?.audition) this.rest(this.resting, saved.layout, saved.screen.audition);
  }

  /** Whether it is too young for its first review. */
  get isPending(): boolean {
    return this.rows < FIRST_REVIEW;
  }

  /** Starts with the inputs at rest that are not strong in another model, which has this screen and these learners. */
  restLike(screen: Screen, learners: readonly Learner[], layout: Layout): void {
    if (this.reviews) this.rest(screen.toRest(layout, learners, STRONG), layout);
  }

  /** The series that are to have no terms at a row, rising. `first`: whether the knots are about to be first placed. */
  restingAt(past: HistoryView, first: boolean): readonly number[] {
    const { redundant } = this;
    if (first) this.redundant = redundantInputs(past);
    else if (redundant.length > 0 && !redundant.every((input) => isRedundantAt(past, input, 0)))
      this.redundant = redundant.filter((input) => isRedundantAt(past, input, 0));
    if (this.redundant !== redundant) this.all = undefined;
    return (this.all ??= [...this.resting, ...this.redundant.map(([series]) => series)].sort((a, b) => a - b));
  }

  /** Takes a learned row, and the learners that have taken it. */
  take({ past }: Expansion, learners: readonly Learner[]): void {
    const { layout } = past;
    if (this.audition && Number.isFinite(learners[0].latestError))
      this.recall(this.audition.add(past, learners[0].latestError), layout);
    if (++this.rows >= this.reviewAt && this.reviews) this.review(layout, learners);
  }

  private recall(back: readonly number[], layout: Layout): void {
    if (back.length === 0) return;
    const still = this.resting.filter((series) => !back.includes(series));
    this.rest(still, layout);
    this.reviewAt = Math.max(this.reviewAt, this.rows + FIRST_REVIEW);
  }

  private review(layout: Layout, learners: readonly Learner[]): void {
    this.reviewAt = this.rows + Math.min(this.rows, LONGEST_GAP);
    const resting = this.toRest(layout, learners, SHOWN + BY_CHANCE / this.rows);
    if (resting !== this.resting) this.rest(resting, layout);
  }

  /** The series that rest, with any that explain less than a share of the noise, if those are worth a rebuild. */
  private toRest(layout: Layout, learners: readonly Learner[], share: number): readonly number[] {
    const out = [...this.resting, ...this.redundant.map(([series]) => series)];
    const active = [...layout.series.keys()].filter((series) => !out.includes(series));
    const idle = active.filter(
      (series) => series !== layout.targets[0] && !learners.some((learner) => explains(learner, series, share)),
    );
    const someStay = layout.terms.some(
      ({ feature }) => !layout.features[feature].some(({ series }) => idle.includes(series) || out.includes(series)),
    );
    const worth = someStay && idle.length >= Math.max(WORTH_RESTING.series, WORTH_RESTING.share * active.length);
    return worth ? [...this.resting, ...idle].sort((a, b) => a - b) : this.resting;
  }

  private rest(resting: readonly number[], layout: Layout, saved?: SavedAudition): void {
    const terms = resting.flatMap((series) =>
      layout.terms.flatMap(({ feature, lag }) => (feature === layout.featureOf(series) ? [{ series, lag }] : [])),
    );
    this.resting = resting;
    this.all = undefined;
    this.audition = resting.length > 0 ? new Audition(terms, saved) : undefined;
  }

  save(): SavedScreen {
    const { rows, reviewAt, resting, redundant, audition } = this;
    return { rows, reviewAt, resting, redundant, audition: audition?.save() };
  }
}

function explains({ fits, noiseVariance }: Learner, series: number, share: number): boolean {
  const { design, data } = fits[0][0];
  const { layout } = design.columns;
  const feature = layout.featureOf(series);
  const explained = data.terms.reduce(
    (sum, term, i) => sum + (layout.terms[term].feature === feature ? data.strengths[i] ** 2 : 0),
    0,
  );
  return !(explained <= share * noiseVariance);
}
