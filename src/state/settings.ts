// The options that a part was saved with, beside those that it is opened with.
import { show, SlantsError } from '../errors.js';
import type { Settings } from './part.js';

/** Settings as they are saved and compared: a function goes by its name. */
export function comparable(operator: string, settings: object): Settings {
  const named = (key: string, value: unknown): unknown => {
    if (typeof value !== 'function') return value ?? null;
    // A function written in place takes the name of its option, which says nothing about what it does.
    if (value.name === '' || value.name === key)
      throw new SlantsError('state', `${operator}: ${key} must be a function with a name of its own to be saved`);
    return value.name;
  };
  return JSON.parse(JSON.stringify(settings, named));
}

/** Each setting that differs, in words. One that either side doesn't have was left out. */
export function differences(was: Settings, now: Settings): string[] {
  return Object.keys({ ...now, ...was })
    .filter((name) => JSON.stringify(now[name] ?? null) !== JSON.stringify(was[name] ?? null))
    .map((name) => `${name} was ${spell(name, was[name])} and is now ${spell(name, now[name])}`);
}

/** A setting as the user would have given it. */
function spell(name: string, value: unknown): string {
  if (value === null || value === undefined) return 'left out';
  if (!Array.isArray(value)) return show(value);
  if (name === 'lags' && value.every((lag, i) => lag === i + 1)) return `${value.length}`;
  return show(name === 'target' && value.length === 1 ? value[0] : value);
}
