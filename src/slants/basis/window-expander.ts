import { History, type SavedHistory } from '../../feed/guard/history.js';
import type { Window } from '../../feed/rows/lagger.js';
import type { Layout } from '../../feed/rows/layout.js';
import type { Warnings } from '../../warnings.js';
import type { WindowSettings } from '../../feed/rows/window-options.js';
import { requireModelWithinLimits } from './columns.js';
import type { Blueprint } from './design.js';
import { Expander, type SavedExpander } from './expander.js';
import type { Expansion } from './expansion.js';
import type { SplineSettings } from './spline-options.js';

export interface SavedWindowExpander {
  index: number;
  history: SavedHistory;
  expander: SavedExpander;
}

/** An expander with a history of its own, fed by full windows that need not be consecutive. */
export class WindowExpander {
  private index = -Infinity;
  private admitted: Layout | undefined = undefined;
  private readonly blueprint: Blueprint;
  private readonly history: History;
  private readonly expander: Expander;

  constructor(settings: SplineSettings, window: WindowSettings, layout: Layout, saved?: SavedWindowExpander) {
    this.blueprint = { window, grid: { splines: settings.splines, degree: settings.degree }, horizon: 1 };
    this.history = new History(settings.history + layout.reach, settings.guard, saved?.history);
    this.expander = new Expander(settings, this.blueprint);
    if (!saved) return;
    this.index = saved.index;
    this.expander.restore(saved.expander, layout);
  }

  push(window: Window, warnings: Warnings): Expansion | null {
    const { history, expander } = this;
    if (window.layout !== this.admitted)
      requireModelWithinLimits('splineExpand', window.layout, this.blueprint.grid, 1);
    this.admitted = window.layout;
    // The rows before the first window, and those of windows that were filtered out, are known only as lags.
    const gap = window.index - this.index;
    let renewed = false;
    for (let back = gap > 0 ? Math.min(gap - 1, window.layout.reach) : window.layout.reach; back > 0; back--) {
      renewed = expander.follow(history.push(window, back, warnings)) || history.redrawn || renewed;
    }
    this.index = window.index;
    const past = history.push(window, 0, warnings);
    return expander.push(past, renewed || history.redrawn);
  }

  save(): SavedWindowExpander {
    return { index: this.index, history: this.history.save(), expander: this.expander.save() };
  }
}
