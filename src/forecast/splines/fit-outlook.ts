import type { Cursor } from '../../slants/basis/expansion.js';
import type { AnchorSteps } from '../blend/anchor-steps.js';
import type { Outlook, Reason } from '../blend/member.js';
import type { Model } from '../../records.js';
import type { Fit } from '../../slants/solver/fit.js';

/** The name of a sparse fit among a forecast's members. */
export const SPLINES = 'splines';

/**
 * The forecasts of some fits, one for each anchor step. The fit for a further step needs none of the latest rows, so it
 * serves the nearer steps too.
 */
export class FitOutlook implements Outlook {
  constructor(
    private readonly fits: readonly Fit[],
    private readonly anchors: AnchorSteps,
    private readonly cursor: Cursor,
    /** Rows from the cursor to step 1: 1, or 0 when the cursor's own row is forecast. */
    private readonly ahead: number,
    readonly shows: boolean,
  ) {}

  get model(): Model {
    return this.fits[0].model;
  }

  /** `anchor`: whose fit to use. It must not be nearer than the step. */
  valueAt(step: number, anchor = this.anchors.serving[step]): number {
    const { frames, at } = this.cursor;
    return step > this.anchors.horizon ? NaN : this.fits[anchor].predict(frames, at + this.ahead + step - 1);
  }

  slopeOn(lag: number): number {
    return this.fits[0].ownSlope(lag);
  }

  explain(step: number, anchor = this.anchors.serving[step]): Reason {
    const { frames, at } = this.cursor;
    const fit = this.fits[anchor];
    const terms = fit.contributions(frames, at + this.ahead + step - 1).map((contribution, i) => {
      const [first, other] = frames.columns.layout.halves(fit.data.terms[i], fit.data.step);
      return { ...first, ...(other && { with: other }), contribution };
    });
    return { base: fit.usual, terms, members: [{ name: SPLINES, weight: 1, value: this.valueAt(step) }] };
  }
}
