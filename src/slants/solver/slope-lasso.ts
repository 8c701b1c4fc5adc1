import { addScaled } from '../../numbers.js';
import type { Cholesky } from './cholesky.js';
import type { Problem } from './problem.js';

/** Keeps the system definite when inputs are duplicates. */
const RIDGE = 1e-12;
/** Terms that may enter or leave in one solve. It bounds a refit's time; the next refit carries on. */
const MOST_MOVES = 64;

/**
 * The lasso over the terms' lines, by an active set: all active slopes are solved at once, which is what nearly
 * collinear lags need. The factorisation is kept as terms enter and leave, and from one sweep to the next.
 */
export class SlopeLasso {
  private readonly active: number[] = [];
  private readonly signs: number[] = [];
  private readonly factor: Cholesky;

  constructor(
    private readonly problem: Problem,
    private readonly slopes: Float64Array,
    /** λ w₁ for each term, per standard deviation of its line. */
    private readonly penalties: readonly number[],
  ) {
    this.factor = problem.emptyFactor();
    for (let g = 0; g < problem.terms; g++) if (slopes[g] !== 0 && !this.enter(g, Math.sign(slopes[g]))) slopes[g] = 0;
  }

  /** Minimises ½ aᵀ(ξᵀAξ)a - goalᵀa + the penalties, from the present slopes. */
  solve(goal: Float64Array): void {
    for (let move = 0; move < MOST_MOVES; move++) {
      if (this.descend(goal) && !this.admit(goal)) return;
    }
  }

  private enter(g: number, sign: number): boolean {
    const { active, factor } = this;
    const { terms, lines } = this.problem;
    if (lines.spread[g] === 0) return false;
    const row = factor.nextRow;
    for (let i = 0; i < active.length; i++) factor.lower[row + i] = lines.gram[g * terms + active[i]];
    factor.lower[row + active.length] = lines.gram[g * terms + g] * (1 + RIDGE);
    if (!factor.append()) return false;
    active.push(g);
    this.signs.push(sign);
    return true;
  }

  /** Moves towards the best slopes with the present signs. Returns false if one reached zero first, and left. */
  private descend(goal: Float64Array): boolean {
    const { active, signs, slopes, penalties } = this;
    const { spread } = this.problem.lines;
    const best = this.problem.work[1];
    for (let i = 0; i < active.length; i++)
      best[i] = goal[active[i]] - signs[i] * penalties[active[i]] * spread[active[i]];
    this.factor.solve(best);

    let share = 1;
    let leaving = -1;
    for (let i = 0; i < active.length; i++) {
      if (best[i] * signs[i] > 0) continue;
      const reached = slopes[active[i]] / (slopes[active[i]] - best[i]) || 0;
      if (!(reached <= share)) continue;
      share = reached;
      leaving = i;
    }
    for (let i = 0; i < active.length; i++) slopes[active[i]] += share * (best[i] - slopes[active[i]]);
    if (leaving < 0) return true;
    slopes[active[leaving]] = 0;
    active.splice(leaving, 1);
    signs.splice(leaving, 1);
    this.factor.remove(leaving);
    return false;
  }

  /** Lets in the term that most exceeds its penalty, if there is one. */
  private admit(goal: Float64Array): boolean {
    const { active, slopes, penalties } = this;
    const { terms, lines, work } = this.problem;
    const residual = work[1];
    residual.set(goal);
    for (const g of active) addScaled(residual, 0, -slopes[g], lines.gram, g * terms, terms);
    let largest = 0;
    let entering = -1;
    for (let g = 0; g < terms; g++) {
      if (slopes[g] !== 0 || lines.spread[g] === 0) continue;
      const excess = Math.abs(residual[g]) / lines.spread[g] - penalties[g];
      if (!(excess > largest)) continue;
      largest = excess;
      entering = g;
    }
    return entering >= 0 && !active.includes(entering) && this.enter(entering, Math.sign(residual[entering]));
  }
}
