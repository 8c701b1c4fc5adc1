// From options to a plan: who a forecaster's members are, and how each is set up.
import { requireModelWithinLimits } from '../slants/basis/columns.js';
import { requireKnownRanges, type SplineSettings, splineSettings } from '../slants/basis/spline-options.js';
import { AnchorSteps } from './blend/anchor-steps.js';
import type { BlendPlan } from './blend/blend.js';
import type { MemberPlan } from './blend/member.js';
import { LIMITS } from '../limits.js';
import { statsSettings } from '../slants/moments/weights.js';
import { type OptionReader, requireWithin } from '../options.js';
import { type LaggerPlan, laggerPlan, leastLayout } from '../feed/rows/lagger.js';
import { type WindowSettings, windowSettings } from '../feed/rows/window-options.js';
import { scoreSettings } from './scoring/score-options.js';
import type { ScorerPlan } from './scoring/scorer.js';
import type { ForecasterOptions } from '../series/series-forecaster.js';
import { channelSettings, solverSettings } from '../slants/solver/solver-options.js';
import { type Horizon, horizonOf, needsDates } from './horizon.js';
import { guestMember } from './members/guest.js';
import { lastValueMember } from './members/last-value.js';
import { seriesMember } from './members/series.js';
import { knownOf, limitOf, periodsOf, type SlantsOptions } from './slants-options.js';
import { splineModelPlans } from './splines/memories.js';
import type { SplineModel, SplineModelPlan } from './splines/spline-model.js';

/** Who the members are: all of ours, one chain as published or only to select terms, the seasons, or only a user's. */
type Lineup = 'auto' | 'paper' | 'select' | 'seasons' | 'guests';

export interface Variant {
  lineup?: Exclude<Lineup, 'auto' | 'paper'>;
  targets?: WindowSettings['target'];
  keyField?: string;
  /** The names of the user's members. */
  guests?: readonly string[];
}

/** All that is needed to make a forecaster. */
export interface ForecasterPlan {
  lagger: LaggerPlan;
  spline: SplineSettings;
  models: SplineModelPlan[];
  own: ForecasterOptions | null;
  horizon: Horizon;
  guests: readonly string[];
  /** The furthest step at which the last value is weighed against the other members. */
  lastValueReach: number;
  target: BlendPlan & ScorerPlan;
  /** Whether it is one chain, which counts rows and whose forecasts are left as they are. */
  plain: boolean;
  forgetting: number;
  periods: readonly number[] | undefined;
  relearn: boolean;
  /** The options that a saved state must agree with. */
  settings: object;
  /** The options that may change from run to run, but that a saved model needs to answer a question. */
  answering: Pick<SlantsOptions, 'time' | 'timeZone' | 'percentiles' | 'min' | 'max'>;
}

const PAPER = { knots: 'fixed', guard: false, penalty: 'plain', refitEvery: 1 } as const;

/** A target's members. Until they have been scored, the first that speaks has all the weight. */
export function membersOf(plan: ForecasterPlan, models: readonly SplineModel[]): MemberPlan[] {
  return [
    ...(plan.own ? [seriesMember(plan.own)] : []),
    ...models.flatMap((model) => model.members),
    lastValueMember(plan.lastValueReach),
    ...plan.guests.map(guestMember),
  ];
}

function refuseLagZero(reader: OptionReader<SlantsOptions>, window: WindowSettings, several: boolean): void {
  const { horizon = 1, lags } = reader.given;
  const lists = [
    window.lags,
    ...window.lagsByInput.map(([, list]) => list),
    window.interactions.flat().map(({ lag }) => lag),
  ];
  if (!lists.some((list) => list.includes(0))) return;
  if (horizon !== 1)
    reader.refuse('horizon', '1 when an input is at lag 0; if its future is known, name it in known', horizon);
  if (several) reader.refuse('lags', '1 or more when several series are forecast', lags);
}

export function forecasterPlan(reader: OptionReader<SlantsOptions>, variant: Variant = {}): ForecasterPlan {
  const { operator, given } = reader;
  const { guests = [] } = variant;
  const method = reader.oneOf('method', ['auto', 'paper']) ?? 'auto';
  const lineup: Lineup = variant.lineup ?? method;
  const plain = lineup === 'paper' || lineup === 'select';
  const splined = plain || lineup === 'auto';
  const defaults = method === 'paper' ? PAPER : {};

  const read = windowSettings(reader, variant.targets);
  const targets = Array.isArray(read.target) ? read.target : [];
  const window = splined || targets.length === 0 ? read : { ...read, inputs: targets };
  const horizon = horizonOf(reader) ?? 1;
  if (typeof horizon === 'string' && given.time === undefined) throw needsDates(operator, horizon);
  const rows = typeof horizon === 'number' ? horizon : 1;
  if (plain) requireWithin(operator, 'horizon', rows, LIMITS.splineHorizon, 'lower horizon');
  const spline = splineSettings(reader, defaults);
  const stats = statsSettings(reader);
  const solver = solverSettings(reader, defaults);
  const tuning = channelSettings(reader);
  const score = scoreSettings(reader);
  const [periods, known] = [periodsOf(reader), knownOf(reader, targets)];
  refuseLagZero(reader, window, variant.targets !== undefined);
  if (known.length > 0 && targets.length === 0)
    reader.refuse('known', 'left out unless the target is named', given.known);
  const extras = Object.entries({ seasons: periods ?? [], known, members: guests }).find(([, list]) => list.length > 0);
  if (method === 'paper' && extras)
    reader.refuse(extras[0], "left out with method 'paper', which is one chain", extras[1]);

  const blueprint = { window, grid: { splines: spline.splines, degree: spline.degree } };
  const furthest = Math.min(rows, LIMITS.splineHorizon);
  const lagger = laggerPlan(reader, window, {
    keyField: variant.keyField,
    known,
    admit: (layout) => (splined ? requireModelWithinLimits(operator, layout, blueprint.grid, furthest) : undefined),
  });
  if (window.inputs && window.target !== 'only') requireKnownRanges(operator, spline, leastLayout(window).series);

  const anchorsTo = lineup === 'paper' ? AnchorSteps.all : AnchorSteps.few;
  const oneMemory = plain || given.forgetting !== undefined || stats.stepSize !== undefined;
  const chain = { blueprint, spline, stats, solver, tuning: lineup === 'select' ? null : tuning, anchorsTo };
  return {
    lagger,
    spline,
    models: splined
      ? splineModelPlans(chain, plain ? 'plain' : oneMemory ? 'one' : 'all', !plain && !variant.targets)
      : [],
    own: lineup === 'auto' || lineup === 'seasons' ? { periods, known, level: score.level, min: score.min } : null,
    horizon,
    guests,
    lastValueReach: lineup === 'auto' ? 1 : 0,
    target: { anchorsTo, plain, settings: score, limit: limitOf(reader) },
    plain,
    forgetting: stats.forgetting,
    periods,
    relearn: reader.oneOf('relearn', [true, false]) ?? false,
    answering: {
      time: given.time,
      timeZone: given.timeZone,
      percentiles: given.percentiles,
      min: given.min,
      max: given.max,
    },
    settings: {
      method,
      ...window,
      horizon,
      ...spline,
      ...stats,
      forgetting: oneMemory ? stats.forgetting : null,
      ...solver,
      ...tuning,
      level: score.level,
      seasons: periods,
      known: known.length > 0 ? known : null,
      members: guests.length > 0 ? guests : null,
    },
  };
}
