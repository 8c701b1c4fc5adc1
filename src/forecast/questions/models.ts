// Finds the forecaster that a question is for: in what createForecaster returned, or in a state, live or saved.
import { oneForAllCopies } from '../../copies.js';
import { show, SlantsError } from '../../errors.js';
import { OptionReader } from '../../options.js';
import { isModelState, type Store } from '../../state/model-state.js';
import type { Part, Settings } from '../../state/part.js';
import { Forecaster, type SavedForecaster } from '../forecaster.js';
import type { KeyedForecaster, SavedKeyed } from '../keyed.js';
import { type ForecasterPlan, forecasterPlan, type Variant } from '../plan.js';
import { SLANTS_OPTIONS, type SlantsOptions } from '../slants-options.js';

/** By what `createForecaster` returned. */
export const FORECASTERS = oneForAllCopies('forecasters', new WeakMap<object, Forecaster>());

const LINEUPS: Record<string, Variant['lineup']> = { seasonal: 'seasons', blend: 'guests' };
const ANSWERING = ['slants', 'slantsByKey', 'slantsVector', ...Object.keys(LINEUPS)];

function refuse(cause: string): never {
  throw new SlantsError('state', `ask: ${cause}`);
}

function partOf(model: unknown): Part {
  if (!isModelState(model))
    throw new SlantsError(
      'option',
      `ask: model must be what createForecaster or modelState returns, got ${show(model)}`,
    );
  const part = (model as Store).parts.find(({ feeds }) => !feeds);
  if (!part || (!part.live && !part.saved)) refuse('the state has learned no row yet');
  if (ANSWERING.includes(part.stage)) return part;
  const cause =
    part.stage === 'lagWindow'
      ? 'the six stages, which forecast only the next row'
      : `${part.stage}, which makes no forecasts`;
  return refuse(`the state is that of ${cause}; ask a model of slants, slantsByKey or seasonal`);
}

/** The options that give the settings that a model was saved with. */
function optionsOf({ lagsByInput, range, stepSize, target, ...settings }: Settings): SlantsOptions {
  const given = Object.entries(settings).filter(
    ([name, value]) => value !== null && (SLANTS_OPTIONS as readonly string[]).includes(name),
  );
  const byInput = lagsByInput as [string, number[]][];
  return {
    ...Object.fromEntries(given),
    ...(Array.isArray(target) && target.length === 1 && { target: target[0] }),
    ...(byInput.length > 0 && { lags: Object.fromEntries(byInput) }),
    ...((settings.inputs as string[] | null)?.length === 0 && { inputs: undefined }),
    range: Object.fromEntries(range as [string, [number, number]][]),
    // A question learns nothing, so it matters only that there was one.
    ...(stepSize !== null && { stepSize: () => 0, forgetting: undefined }),
  };
}

function planOf({ stage, settings }: Part, { answering, lagger }: SavedForecaster): ForecasterPlan {
  const timed = ('released' in lagger.calendar ? lagger.calendar.released : lagger.calendar)?.lastText != null;
  const options = { ...optionsOf(settings), ...(timed && { time: '' }), ...answering };
  const several = settings.target === 'all' || (Array.isArray(settings.target) && settings.target.length > 1);
  const targets = stage === 'slantsVector' || several ? (settings.target as Variant['targets']) : undefined;
  const guests = (settings.members ?? []) as string[];
  return forecasterPlan(new OptionReader(stage, options, SLANTS_OPTIONS), { lineup: LINEUPS[stage], targets, guests });
}

const indexes = new WeakMap<SavedKeyed, Map<string, SavedForecaster>>();

function savedModelsOf(saved: SavedKeyed): Map<string, SavedForecaster> {
  if (!indexes.has(saved)) indexes.set(saved, new Map(saved.models.map(({ key, model }) => [key, model])));
  return indexes.get(saved) as Map<string, SavedForecaster>;
}

/** The keys that a model has a forecaster for. A model with no `key` has none. */
export function keysOf(model: object): string[] {
  const part = FORECASTERS.has(model) ? undefined : partOf(model);
  if (part?.stage !== 'slantsByKey') return [];
  return part.live ? (part.live as KeyedForecaster).keys : [...savedModelsOf(part.saved as SavedKeyed).keys()];
}

export function forecasterOf(model: object, key: string | undefined): Forecaster {
  const own = FORECASTERS.get(model);
  const part = own ? undefined : partOf(model);
  if (!part || part.stage !== 'slantsByKey') {
    if (key !== undefined)
      throw new SlantsError('option', `ask: key must be left out for a model with no keys, got ${show(key)}`);
    const saved = part?.saved as SavedForecaster;
    return own ?? (part?.live as Forecaster | undefined) ?? new Forecaster(planOf(part as Part, saved), saved);
  }
  const live = key === undefined ? undefined : (part.live as KeyedForecaster | undefined)?.modelOf(key);
  const saved = key === undefined || part.live ? undefined : savedModelsOf(part.saved as SavedKeyed).get(key);
  if (live) return live;
  if (saved) return new Forecaster(planOf(part, saved), saved, key);
  const keys = keysOf(model);
  const some = `${keys.slice(0, 3).map(show).join(', ')}${keys.length > 3 ? ` and ${keys.length - 3} more` : ''}`;
  const cause =
    key === undefined ? 'the model has keys, so the question needs one' : `the model has no key ${show(key)}`;
  throw new SlantsError('key', `ask: ${cause}; it has ${some || 'none yet'}`);
}
