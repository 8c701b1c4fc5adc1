import type { Member, MemberPlan, Observation, Outlook, Reason, Seat } from '../blend/member.js';
import { frozen, type FrozenOutlook, thawed } from '../blend/outlooks.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import { saturate } from '../../numbers.js';
import type { Season } from '../../records.js';
import { type Decomposition, HOLIDAY, RECENT } from '../../series/decomposition.js';
import type { KeptRows } from '../../series/kept-rows.js';
import { type SavedSeasons, Seasons, type SeasonsOptions } from '../../series/seasons.js';

const SEASONS = 'seasons';

/** With fewer rows than this and no season, nothing is known that the last value doesn't say. */
const FEWEST_ROWS = 12;

interface SavedSeasonal {
  seasons: SavedSeasons;
  /** With an input at lag 0: the forecast that waits for the next row. */
  waiting: FrozenOutlook | null;
}

/** A series' kept rows, up to the one `back` rows before the latest. */
function keptRows(past: HistoryView, series: number, back: number): KeptRows {
  const length = past.length - back;
  const [values, ticks] = [new Float64Array(length), new Float64Array(length)];
  for (let i = 0; i < length; i++) {
    values[i] = past.trusted(series, past.length - 1 - i);
    ticks[i] = past.tick(past.length - 1 - i);
  }
  return { values, ticks };
}

/** Gives each part of a seasonal forecast an input and a lag, as every term has. */
class SeasonalOutlook implements Outlook {
  constructor(
    readonly inner: Decomposition,
    private readonly input: string,
    private readonly found: readonly Season[],
    private readonly known: readonly string[],
  ) {}

  valueAt(step: number): number {
    return this.inner.valueAt(step);
  }

  explain(step: number): Reason {
    const { input, found, known } = this;
    const { base, parts } = this.inner.explain(step);
    const terms = parts.map(({ name, contribution }) => {
      if (known.includes(name)) return { input: name, lag: 0, name, contribution };
      const period = found.find((season) => season.name === name)?.period;
      return { input, lag: period === undefined ? step : Math.round(period), name, contribution };
    });
    return { base, terms };
  }
}

/** What the seasons and known inputs alone expect of the rows to come. It is explained by their parts of a whole forecast. */
class UsualOutlook implements Outlook {
  constructor(
    private readonly values: readonly number[],
    private readonly whole: Outlook | null,
    private readonly input: string,
  ) {}

  valueAt(step: number): number {
    return this.values[step - 1] ?? NaN;
  }

  explain(step: number): Reason {
    const { base, terms } = this.whole?.explain(step) ?? { base: 0, terms: [] };
    const seasons = terms.filter(({ name }) => name !== RECENT && name !== HOLIDAY);
    const contribution = seasons.reduce(
      (level, term) => saturate(level - term.contribution),
      this.valueAt(step) - base,
    );
    return { base, terms: [...seasons, { input: this.input, lag: step, name: RECENT, contribution }] };
  }
}

/** The seasonal forecaster as a member. */
export class Seasonal implements Member {
  readonly seasons: Seasons;
  private readonly series: number;
  private latest: Outlook | null;
  private instant: boolean;
  /** Whether it has joined a model that already had rows. */
  private behind: boolean;
  /** The serial of the latest row that was learned, and what the seasons had expected of it. */
  private serial = NaN;
  private expected = NaN;
  private usualAhead: Outlook | undefined = undefined;

  constructor(
    private readonly options: SeasonsOptions,
    { series }: Seat,
    saved?: SavedSeasonal | null,
  ) {
    this.series = series;
    this.seasons = new Seasons(options, saved?.seasons);
    this.latest = thawed(saved?.waiting);
    this.instant = this.latest !== null;
    this.behind = !saved;
  }

  get hasKnown(): boolean {
    return this.options.known.length > 0;
  }

  /** Whether there is anything for the target to have an offset from. */
  get explainsAny(): boolean {
    return this.hasKnown || this.seasons.found.length > 0;
  }

  learn({ past, position, known, calendar }: Observation): void {
    const { seasons, series } = this;
    this.serial = past.count;
    this.expected = this.explainsAny ? seasons.usualAt(position.tick) : NaN;
    this.usualAhead = undefined;
    for (let back = this.behind ? past.length - 1 : 0; back >= 0; back--) {
      seasons.learn({
        value: past.trusted(series, back),
        position: back > 0 ? calendar.positionAt(past.tick(back)) : position,
        known: back > 0 ? known.map(() => []) : known,
        past: () => keptRows(past, series, back),
      });
    }
    this.behind = false;
    if (!past.layout.instant) this.expected += seasons.knownEffect;
    this.instant = past.layout.instant;
    const speaks = past.count >= FEWEST_ROWS || seasons.found.length > 0;
    this.latest = !speaks
      ? null
      : new SeasonalOutlook(seasons.forecast(), past.layout.series[series], seasons.found, this.options.known);
  }

  forecast(): Outlook | null {
    return this.latest;
  }

  /** What the seasons and known inputs alone expected of a row, before they had learned it. */
  usualBefore({ past, position }: Observation): number {
    return this.serial === past.count ? this.expected : this.seasons.usualAt(position.tick);
  }

  /** What they expect of the rows to be forecast: those after a row that they have learned, or else this one. */
  usual({ past, position }: Observation): Outlook {
    const { seasons, latest, options, series } = this;
    const first = this.serial === past.count ? 1 : 0;
    if (first === 1 && this.usualAhead) return this.usualAhead;
    const values: number[] = [];
    const whole = this.hasKnown && !past.layout.instant && latest instanceof SeasonalOutlook ? latest.inner : null;
    for (let step = 1; step <= options.horizon; step++)
      values.push(
        seasons.usualAt(position.tickAt(first + step - 1)) + (whole?.knownEffectAt(step, options.known.length) ?? 0),
      );
    return (this.usualAhead = new UsualOutlook(values, latest, past.layout.series[series]));
  }

  save(): SavedSeasonal | null {
    return this.behind ? null : { seasons: this.seasons.save(), waiting: this.instant ? frozen(this.latest) : null };
  }
}

export function seasonalMember(options: SeasonsOptions): MemberPlan {
  return {
    name: SEASONS,
    favourite: true,
    make: (seat, saved?: SavedSeasonal | null) => new Seasonal(options, seat, saved),
  };
}
