import { map, type OperatorFunction, pipe } from 'rxjs';
import { show, SlantsError } from '../src/errors.js';
import { sameInAllCopies } from '../src/copies.js';
import { OptionReader } from '../src/options.js';
import type { LaggedInput, Row } from '../src/records.js';
import { Lagger, type LaggerPlan, laggerPlan, type SavedLagger, type Window } from '../src/feed/rows/lagger.js';
import { WINDOW_OPTIONS, type WindowOptions, windowSettings } from '../src/feed/rows/window-options.js';
import { firstStage, present, type StageRun } from './stage.js';
import { printsBriefly, type Readers, type Sealed } from './stage-value.js';

/** The target with its lagged inputs, from `lagWindow`. It never changes. */
export interface LaggedRow extends Sealed {
  readonly stage: 'lagWindow';
  /** The row's position in its series, from 0. */
  readonly index: number;
  readonly time: string | number | undefined;
  /** The target's value; null if it is missing. */
  readonly actual: number | null;
  /** Every lagged input with its value. */
  inputs(): (LaggedInput & { value: number | null })[];
  /** A series' value `lag` rows ago; null if it is missing. */
  value(input: string | number, lag: number): number | null;
}

export class WindowValue implements Readers<LaggedRow> {
  static {
    sameInAllCopies(this, 'WindowValue');
    printsBriefly(this);
  }

  constructor(
    readonly run: StageRun,
    readonly window: Window,
    readonly lagger: Lagger,
    readonly plan: LaggerPlan,
  ) {}

  toJSON(): object {
    const { stage, index, time, actual } = this;
    return { stage, index, ...(time !== undefined && { time }), actual };
  }

  get stage(): 'lagWindow' {
    return 'lagWindow';
  }

  get index(): number {
    return this.window.index;
  }

  get time(): string | number | undefined {
    return this.window.time;
  }

  get actual(): number | null {
    const { series, targets } = this.window.layout;
    return this.value(series[targets[0]], 0);
  }

  inputs(): (LaggedInput & { value: number | null })[] {
    const { layout } = this.window;
    const halves = layout.terms.map((_, term) => layout.halves(term));
    return halves.flatMap(([first, other]) => (other ? [] : [{ ...first, value: this.value(first.input, first.lag) }]));
  }

  value(input: string | number, lag: number): number | null {
    const { layout, data, at } = this.window;
    const series = layout.series.indexOf(String(input));
    if (series < 0 || !Number.isInteger(lag) || lag < 0 || lag > layout.reach) {
      const holds = `${layout.series.join(', ')} at lags 0 to ${layout.reach}`;
      throw new SlantsError('option', `lagWindow: the window holds ${holds}, not ${show(input)} at lag ${show(lag)}`);
    }
    const value = data[at - lag * layout.series.length + series];
    return Number.isNaN(value) ? null : value;
  }
}

/**
 * Pairs each row's target with the lagged values of the inputs, once the window is full.
 *
 * ```text
 * rows  -a--b--c--d--|     lagWindow({ lags: 2 })
 * out   -------C--D--|     C holds c, with b at lag 1 and a at lag 2
 * ```
 *
 * @example
 * rows$.pipe(lagWindow({ target: 'demand', lags: 24 })).subscribe((row) => console.log(row.value('demand', 24)));
 */
export function lagWindow<T extends Row>(options: NoInfer<WindowOptions<T>> = {}): OperatorFunction<T, LaggedRow> {
  const reader = new OptionReader('lagWindow', options as WindowOptions, WINDOW_OPTIONS);
  const window = windowSettings(reader);
  const plan = laggerPlan(reader, window, { admit: (layout) => layout.requireWithinLimits('lagWindow') });

  return firstStage(reader, (run) => {
    const lagger = run.lease.acquire('lagWindow', window, (saved?: SavedLagger) => new Lagger(plan, saved));
    return pipe(
      map((row: T) => {
        const window = lagger.push(row);
        const value = window.index < window.layout.reach ? null : new WindowValue(run, window, lagger, plan);
        lagger.warnings.deliver(run.onWarning);
        return value as unknown as LaggedRow | null;
      }),
      present(),
    );
  });
}
