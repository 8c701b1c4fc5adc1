// Version 2 had another forecaster of a series' own past, and a blend whose steps were fixed by the horizon.
import type { StoredPart } from '../part.js';
import type { Old } from './version-2/stages.js';
import { forecasterOf } from './version-3/forecaster.js';

const FORECASTERS = ['slants', 'seasonal', 'blend', 'slantsVector', 'causalGraph'];

function savedOf({ stage, settings, saved }: Old): unknown {
  if (saved === undefined) return saved;
  if (FORECASTERS.includes(stage)) return forecasterOf(saved, settings, partsOfVersion3);
  if (stage !== 'slantsByKey') return saved;
  const models = saved.models.map((keyed: Old) => ({
    ...keyed,
    model: forecasterOf(keyed.model, settings, partsOfVersion3),
  }));
  return { ...saved, models };
}

export function partsOfVersion3(parts: Old[]): StoredPart[] {
  return parts.map((part) => ({ ...part, saved: savedOf(part), later: partsOfVersion3(part.later) }));
}
