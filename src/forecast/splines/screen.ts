import type { Expansion } from '../../slants/basis/expansion.js';
import type { Layout } from '../../feed/rows/layout.js';
import type { Learner } from '../../slants/solver/learner.js';
import { Audition, type SavedAudition } from './audition.js';

/** The inputs are first reviewed after this many learned rows, and then whenever those have doubled, up to a gap. */
const [FIRST_REVIEW, LONGEST_GAP] = [400, 4096];
/** An input has shown something if its terms explain this share of what is left as noise. */
const SHOWN = 0.003;
/** Resting takes a rebuild, so it must spare this share of the series, and this many. */
const WORTH_RESTING = { share: 0.25, series: 2 };

export interface SavedScreen {
  rows: number;
  reviewAt: number;
  resting: readonly number[];
  audition?: SavedAudition;
}

/**
 * A row costs the square of the inputs, so those that have shown nothing rest: they have no terms, and are only
 * watched, until one is seen to foretell the errors.
 */
export class Screen {
  /** The numbers of the series that rest, rising. A new list whenever it changes. */
  resting: readonly number[];
  private rows: number;
  private reviewAt: number;
  private audition: Audition | undefined = undefined;

  constructor(saved?: { screen?: SavedScreen; layout: Layout }) {
    this.rows = saved?.screen?.rows ?? 0;
    this.reviewAt = saved?.screen?.reviewAt ?? FIRST_REVIEW;
    this.resting = saved?.screen?.resting ?? [];
    if (saved?.screen?.audition) this.rest(this.resting, saved.layout, saved.screen.audition);
  }

  /** Takes a learned row of a model with one target, and the learners that have taken it. */
  take({ past }: Expansion, learners: readonly Learner[]): void {
    const { layout } = past;
    const error = this.audition ? learners[0].latestError : NaN;
    if (this.audition && Number.isFinite(error)) this.recall(this.audition.add(past, error), layout);
    if (++this.rows >= this.reviewAt) this.review(layout, learners);
  }

  private recall(back: readonly number[], layout: Layout): void {
    if (back.length === 0) return;
    const still = this.resting.filter((series) => !back.includes(series));
    this.rest(still, layout);
    this.reviewAt = Math.max(this.reviewAt, this.rows + FIRST_REVIEW);
  }

  private review(layout: Layout, learners: readonly Learner[]): void {
    this.reviewAt = this.rows + Math.min(this.rows, LONGEST_GAP);
    const active = [...layout.series.keys()].filter((series) => !this.resting.includes(series));
    const idle = active.filter(
      (series) => series !== layout.targets[0] && !learners.some((learner) => hasShown(learner, series)),
    );
    const someStay = layout.terms.some(
      ({ feature }) =>
        !layout.features[feature].some(({ series }) => idle.includes(series) || this.resting.includes(series)),
    );
    if (someStay && idle.length >= Math.max(WORTH_RESTING.series, WORTH_RESTING.share * active.length))
      this.rest(
        [...this.resting, ...idle].sort((a, b) => a - b),
        layout,
      );
  }

  private rest(resting: readonly number[], layout: Layout, saved?: SavedAudition): void {
    const terms = resting.flatMap((series) =>
      layout.terms.flatMap(({ feature, lag }) => (feature === layout.featureOf(series) ? [{ series, lag }] : [])),
    );
    this.resting = resting;
    this.audition = resting.length > 0 ? new Audition(terms, saved) : undefined;
  }

  save(): SavedScreen {
    const { rows, reviewAt, resting, audition } = this;
    return { rows, reviewAt, resting, audition: audition?.save() };
  }
}

function hasShown({ fits, noiseVariance }: Learner, series: number): boolean {
  const { design, data } = fits[0][0];
  const { layout } = design.columns;
  const feature = layout.featureOf(series);
  const explained = data.terms.reduce(
    (sum, term, i) => sum + (layout.terms[term].feature === feature ? data.strengths[i] ** 2 : 0),
    0,
  );
  return !(explained <= SHOWN * noiseVariance);
}
