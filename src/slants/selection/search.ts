import { dot } from '../../numbers.js';
import type { LaggedInput } from '../../records.js';
import { noiseFloor } from './backward.js';
import { type Nominee, sameHalves, sameInput } from './nominee.js';
import type { Sample } from './sample.js';
import { Span } from './span.js';

/** Each round takes a closer look at this many of the terms that best match what is left to explain. */
const SHORTLIST = 8;
const MOST_ROUNDS = 4;
/** Products are tried of this many inputs: the first that were found. */
const MOST_PARENTS = 6;
/** A column must gain this much, as under AIC. It is lenient, since later rows will judge whatever is found. */
const COLUMN_PRICE = 2;

/**
 * How surely a column bears on some residuals: χ² with one degree of freedom if it doesn't. Each row is weighed by its
 * own residual (White's score test), so that a few large errors, or noise that grows with an input, prove nothing.
 */
function score(column: Float64Array, at: number, residuals: Float64Array, leastVariance: number): number {
  let [sum, squares] = [0, 0];
  for (let row = 0; row < residuals.length; row++) {
    const product = column[at + row] * residuals[row];
    sum += product;
    squares += product * product;
  }
  return (sum * sum) / (squares + leastVariance) || 0;
}

/**
 * Forward selection, for what the lasso can't nominate: terms that the seasons or a shared cause hide from it, and
 * products of a parent with another series.
 */
class Search {
  readonly found: Nominee[] = [];
  private readonly span: Span;
  private readonly floor: number;

  constructor(
    private readonly sample: Sample,
    private readonly inputs: readonly LaggedInput[],
    controls: readonly Float64Array[],
    private readonly room: number,
  ) {
    this.span = new Span(sample.target.values);
    this.span.add(controls);
    this.floor = noiseFloor(sample.target.values);
  }

  add(nominee: Nominee): void {
    this.span.add(this.sample.coarse(nominee));
    const at = this.found.findIndex(({ halves }) => sameHalves(halves, nominee.halves));
    this.found[at < 0 ? this.found.length : at] = nominee;
  }

  /** Returns whether it found anything. */
  round(): boolean {
    const matches = this.matches();
    const price = 2 * Math.log(matches.length);
    const offers = matches
      // Terms that are in already may hide half of a match.
      .filter(({ match }) => match > price / 2)
      .sort((a, b) => b.match - a.match)
      .slice(0, SHORTLIST)
      .flatMap(({ halves }) => this.formsOf(halves))
      .map((nominee) => ({ nominee, ...this.weigh(nominee) }))
      .filter(({ sureness }) => sureness > price)
      .sort((a, b) => b.gain - a.gain);
    let added = false;
    for (const { nominee } of offers) {
      if (this.span.size >= this.room) return false;
      if (added && (this.isSettled(nominee.halves) || this.weigh(nominee).sureness <= price)) continue;
      this.add(nominee);
      added = true;
    }
    return added;
  }

  /** A quick look at every term on offer, which takes no account of those that are in. */
  private matches(): { halves: LaggedInput[]; match: number }[] {
    const { stretch } = this.sample;
    const residuals = this.sample.spread(this.span.residuals);
    const probesOf = ({ input }: LaggedInput): Float64Array[] => stretch.trackOf(input).probes;
    const matchOf = (probe: Float64Array, lag: number, rows: Float64Array): number =>
      score(probe, probe.length - lag - rows.length, rows, this.floor);

    const matches = this.inputs.map((half) => ({
      halves: [half],
      match: probesOf(half).reduce((sum, probe) => sum + matchOf(probe, half.lag, residuals) - 1, 0),
    }));
    const parents = this.found.flatMap(({ halves }) => (halves.length === 1 ? halves : [])).slice(0, MOST_PARENTS);
    parents.forEach((parent, i) => {
      const values = stretch.lagged(stretch.trackOf(parent.input).adjusted.values, parent.lag);
      const weighted = residuals.map((residual, row) => residual * values[row] || 0);
      for (const half of this.inputs) {
        const [line] = probesOf(half);
        if (!line || half.input === parent.input || parents.slice(0, i).some((other) => sameInput(other, half)))
          continue;
        matches.push({ halves: [parent, half], match: matchOf(line, half.lag, weighted) });
      }
    });
    return matches.filter(({ halves }) => !this.isSettled(halves));
  }

  /** Whether a term is in, in a form that can't be bettered. */
  private isSettled(halves: readonly LaggedInput[]): boolean {
    return this.found.some((nominee) => nominee.curved && sameHalves(nominee.halves, halves));
  }

  private formsOf(halves: LaggedInput[]): Nominee[] {
    const seasonal = halves.some(({ input }) => this.sample.stretch.trackOf(input).seasonal);
    const adjusted: Nominee = seasonal ? { halves, curved: true, offSeason: true } : { halves, curved: true };
    if (halves.length > 1) return [adjusted];
    return [{ halves, curved: false }, { halves, curved: true }, ...(seasonal ? [adjusted] : [])];
  }

  /** Both are net of the columns' price. `gain` ranks strong terms, whose scores level off. */
  private weigh(nominee: Nominee): { sureness: number; gain: number } {
    const { residuals } = this.span;
    const rows = residuals.length;
    const variance = dot(residuals, 0, residuals, 0, rows) / rows + this.floor;
    let [sureness, gain] = [0, 0];
    for (const unit of this.span.beyond(this.sample.coarse(nominee))) {
      sureness += score(unit, 0, residuals, this.floor) - COLUMN_PRICE;
      gain += dot(unit, 0, residuals, 0, rows) ** 2 / variance - COLUMN_PRICE;
    }
    return { sureness, gain };
  }
}

/** The confirmed terms, and what else these rows speak for among `inputs` and their products, in `room` columns. */
export function search(
  sample: Sample,
  confirmed: readonly Nominee[],
  inputs: readonly LaggedInput[],
  controls: readonly Float64Array[],
  room: number,
): Nominee[] {
  const forward = new Search(sample, inputs, controls, room);
  // A curve starts again as a line, so that its form is chosen on the latest rows.
  for (const { halves, offSeason } of confirmed)
    forward.add(
      halves.length > 1 ? { halves, curved: true, ...(offSeason && { offSeason }) } : { halves, curved: false },
    );
  for (let round = 0; round < MOST_ROUNDS && forward.round(); round++);
  return forward.found;
}
