import type { Member, MemberPlan, Observation, Outlook, Reason } from '../blend/member.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import { between, clamp, persistenceOf, position, saturate } from '../../numbers.js';

/** A lone reading more than this many widths outside its fence is taken for a fault, and not followed at all. */
const CREDIBLE = 30;
/** With fewer trusted values than this, the series has no habits to go by. */
const FEWEST_ROWS = 50;
/** The weight of the latest row in the mean that the last value is explained against. */
const MEAN_STEP = 0.002;

interface SavedLastValue {
  value: number;
  override: number;
  mean: number;
}

class LastOutlook implements Outlook {
  constructor(
    private readonly value: number,
    readonly override: number,
    private readonly mean: number,
    private readonly input: string,
  ) {}

  valueAt(): number {
    return this.value;
  }

  explain(step: number): Reason {
    const { value, mean, input } = this;
    return { base: mean, terms: [{ input, lag: step, contribution: saturate(value - mean) }] };
  }
}

/** Of a series' trusted values. It is needed only at a wild reading, so no running sums are kept. */
function persistence(past: HistoryView, series: number): number {
  const values = past.column(series, Infinity, 'trusted');
  if (values.length < FEWEST_ROWS) return 0;
  const places = values.map((value) => position(value, past.low(series), past.high(series)));
  const mean = places.reduce((sum, u) => sum + u) / places.length;
  const squares = places.reduce((sum, u) => sum + (u - mean) ** 2, 0);
  const steps = places.reduce((sum, u, i) => sum + (u - (places[i - 1] ?? u)) ** 2, 0);
  return persistenceOf(steps, squares);
}

/**
 * The simplest member, and the only one that sees a wild reading at once. A crisis starts just as a glitch does, so
 * until the next rows tell them apart it goes by the reading as far as the series' habits suggest.
 */
class LastValue implements Member {
  private readonly state: SavedLastValue;

  constructor(
    private readonly series: number,
    readonly reach: number,
    saved?: SavedLastValue,
  ) {
    this.state = saved ?? { value: NaN, override: 0, mean: NaN };
  }

  learn({ past, history }: Observation): void {
    const { series, state } = this;
    const value = past.raw(series, 0);
    if (Number.isNaN(value)) return;
    const excess = past.excess(series);
    const { run, falseAlarms } = history.fences[series];
    const belief = excess === 0 ? 0 : run > 1 ? 1 : excess <= CREDIBLE ? persistence(past, series) : 0;
    // Each stray that came to nothing makes the next less credible.
    state.override = belief / (1 + Math.floor(falseAlarms));
    if (excess === 0 || belief > 0 || Number.isNaN(state.value)) state.value = value;
    const step = Math.max(MEAN_STEP, 1 / past.count);
    const mean = Number.isNaN(state.mean) ? value : between(state.mean, state.value, step);
    state.mean = clamp(mean, past.low(series), past.high(series));
  }

  forecast({ past }: Observation): Outlook | null {
    const { value, override, mean } = this.state;
    return Number.isNaN(value) ? null : new LastOutlook(value, override, mean, past.layout.series[this.series]);
  }

  save(): SavedLastValue {
    return this.state;
  }
}

/** `reach`: the furthest step at which it is weighed against the others. */
export function lastValueMember(reach: number): MemberPlan {
  return {
    name: 'last value',
    reserve: true,
    overrides: true,
    make: ({ series }, saved?: SavedLastValue) => new LastValue(series, reach, saved),
  };
}
