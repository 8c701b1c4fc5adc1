import type { AnchorSteps } from '../blend/anchor-steps.js';
import type { Outlook, Reason } from '../blend/member.js';
import type { Model } from '../../records.js';
import type { FitOutlook } from './fit-outlook.js';

/**
 * Between two anchors, the further one's fit hasn't seen the latest rows. What they would add shows at the nearer
 * anchor, where both fits have a forecast, and that much is carried on as far as the series persists.
 */
export class BetweenAnchors implements Outlook {
  /** The latest anchor that was asked about, and what the latest rows add before it. */
  private anchor = 0;
  private news = 0;

  constructor(
    private readonly fits: FitOutlook,
    private readonly anchors: AnchorSteps,
    /** The target's autocorrelation from one row to the next. */
    private readonly persistence: number,
  ) {}

  get shows(): boolean {
    return this.fits.shows;
  }

  get model(): Model {
    return this.fits.model;
  }

  slopeOn(lag: number): number {
    return this.fits.slopeOn(lag);
  }

  private carriedAt(step: number, near: number, far: number): number {
    let share = (far - step) / (far - near);
    for (let rows = step - near; rows > 0; rows--) share *= this.persistence;
    return share;
  }

  valueAt(step: number): number {
    const { fits } = this;
    const { serving, steps, horizon } = this.anchors;
    const anchor = serving[step];
    if (step >= horizon || steps[anchor] === step) return fits.valueAt(step);
    const near = steps[anchor - 1];
    if (anchor !== this.anchor) this.news = fits.valueAt(near) - fits.valueAt(near, anchor);
    this.anchor = anchor;
    return fits.valueAt(step) + this.carriedAt(step, near, steps[anchor]) * this.news;
  }

  explain(step: number): Reason {
    const { fits } = this;
    const { serving, steps } = this.anchors;
    const anchor = serving[step];
    const whole = fits.explain(step);
    if (steps[anchor] === step) return whole;
    const near = steps[anchor - 1];
    const share = this.carriedAt(step, near, steps[anchor]);
    const [fresh, stale] = [fits.explain(near), fits.explain(near, anchor)];
    const carried = ({ terms }: Reason, factor: number): Reason['terms'] =>
      terms.map((term) => ({
        ...term,
        lag: term.lag + step - near,
        ...(term.with && { with: { ...term.with, lag: term.with.lag + step - near } }),
        contribution: factor * term.contribution,
      }));
    const terms = [...whole.terms, ...carried(fresh, share), ...carried(stale, -share)];
    return { base: whole.base + share * (fresh.base - stale.base), terms };
  }
}
