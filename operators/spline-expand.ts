import { type OperatorFunction, pipe } from 'rxjs';
import type { Expansion } from '../src/slants/basis/expansion.js';
import {
  requireKnownRanges,
  SPLINE_OPTIONS,
  type SplineOptions,
  splineSettings,
} from '../src/slants/basis/spline-options.js';
import { type SavedWindowExpander, WindowExpander } from '../src/slants/basis/window-expander.js';
import { sameInAllCopies } from '../src/copies.js';
import { OptionReader } from '../src/options.js';
import type { Basis, LaggedInput } from '../src/records.js';
import type { Window } from '../src/feed/rows/lagger.js';
import { type LaggedRow, WindowValue } from './lag-window.js';
import { laterStage, present, type StageRun } from './stage.js';
import { printsBriefly, type Readers, type Sealed } from './stage-value.js';

/** A term's B-splines at one row. */
interface SplineTerm extends LaggedInput {
  with?: LaggedInput;
  basis: Basis;
  values: number[];
}

/** A row as B-splines, from `splineExpand`. It never changes. */
export interface SplineRow extends Sealed {
  readonly stage: 'splineExpand';
  readonly index: number;
  /** The target's value; null if it is missing. */
  readonly actual: number | null;
  /** Whether the row is learned: not if its target is missing or wild. */
  readonly learned: boolean;
  /** Whether the knots were placed at this row, so that the moments are rebuilt. */
  readonly newKnots: boolean;
  /** The paper's Z: every term's splines. */
  terms(): SplineTerm[];
}

export class ExpansionValue implements Readers<SplineRow> {
  static {
    sameInAllCopies(this, 'ExpansionValue');
    printsBriefly(this);
  }

  readonly serial: number;

  /** `back`: how far the row lies before the expansion's own. Only rows of the warm-up are ever reached that way. */
  constructor(
    readonly run: StageRun,
    readonly window: Window,
    readonly expansion: Expansion,
    private readonly back = 0,
  ) {
    this.serial = expansion.serial - back;
  }

  get stage(): 'splineExpand' {
    return 'splineExpand';
  }

  get index(): number {
    return this.expansion.past.index(this.back);
  }

  get actual(): number | null {
    const value = this.expansion.past.raw(this.window.layout.targets[0], this.back);
    return Number.isNaN(value) ? null : value;
  }

  get learned(): boolean {
    return this.back > 0 ? this.expansion.past.learnable(this.back) : this.expansion.learn;
  }

  get newKnots(): boolean {
    return this.back === 0 && this.expansion.placing !== null;
  }

  toJSON(): object {
    const { stage, index, actual, learned, newKnots } = this;
    return { stage, index, actual, learned, newKnots };
  }

  /** The rows of the warm-up that are still to be learned, oldest first. No operator has seen them. */
  held(): ExpansionValue[] {
    const { run, window, expansion } = this;
    const { serial, lineage, past } = expansion;
    const rows: ExpansionValue[] = [];
    for (let back = Math.min(past.length, lineage.history) - 1; back > serial - lineage.firstSerial; back--)
      if (past.learnable(back)) rows.push(new ExpansionValue(run, window, expansion, back));
    return rows;
  }

  terms(): SplineTerm[] {
    const { expansion, back } = this;
    const { design } = expansion;
    const frames = back > 0 ? expansion.replay().frames : expansion.frames;
    const at = back > 0 ? frames.count - 1 - back : expansion.at;
    return design.columns.steps[0].map(({ feature, lag, size }, term) => {
      const values = new Float64Array(size);
      frames.addCellTo(at - lag, feature, 1, values, 0);
      const [first, other] = design.columns.layout.halves(term);
      return { ...first, ...(other && { with: other }), basis: design.basesOf(feature)[0], values: [...values] };
    });
  }
}

/**
 * Expands each lagged value into B-splines, fills gaps and keeps wild values out. The warm-up rows are held, and are
 * learned with the first value that reaches `sufficientStats`.
 *
 * ```text
 * windows  -a--b--c--d--|     splineExpand({ warmup: 3 })
 * out      -------C--D--|     C places the knots, and brings a and b
 * ```
 *
 * @example
 * rows$.pipe(lagWindow({ lags: 3 }), splineExpand({ splines: 6 })).subscribe((row) => console.log(row.terms()));
 */
export function splineExpand(options: SplineOptions = {}): OperatorFunction<LaggedRow, SplineRow> {
  const settings = splineSettings(new OptionReader('splineExpand', options, SPLINE_OPTIONS));
  return pipe(
    laterStage<WindowValue, SplineRow | null>(
      'splineExpand',
      { name: 'lagWindow', made: WindowValue },
      ({ window: { layout }, plan, lagger }, run) => {
        requireKnownRanges('splineExpand', settings, layout.series);
        const make = (saved?: SavedWindowExpander): WindowExpander =>
          new WindowExpander(settings, plan.window, layout, saved);
        const expander = run.lease.acquire('splineExpand', settings, make);
        return ({ window }) => {
          const expansion = expander.push(window, lagger.warnings);
          lagger.warnings.deliver(run.onWarning);
          return expansion && new ExpansionValue(run, window, expansion);
        };
      },
    ),
    present(),
  );
}
