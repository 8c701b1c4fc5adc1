// All processes of a group must make the same models of the same messages. Each head says how its writer was set up,
// so that a process with another setup is refused even where there is no model yet to refuse it.
import { type ModelState, modelState } from '../../../operators/index.js';
import { show, SlantsError } from '../../../src/errors.js';
import { FORMAT_VERSION, migrateParts } from '../../../src/state/migrations.js';
import { Store } from '../../../src/state/model-state.js';
import { differences } from '../../../src/state/settings.js';
import { clauseOf } from '../errors.js';
import type { Options } from './options.js';
import { openPipeline } from './pipelines.js';
import { unusableState } from './refusals.js';
import type { SavedOptions, Setup } from './state-format.js';

/** The key whose pipeline stands for all: that of a message with none. */
const ANY_KEY = '';

/** The options of a state's first stages. Later ones join only when rows reach them. */
export function optionsOf(state: ModelState): SavedOptions {
  const parts = (state as Store).parts.map(({ stage, settings, feeds }) => ({ stage, settings, feeds }));
  return { version: FORMAT_VERSION, parts };
}

export function hasOtherOptions(before: SavedOptions, after: SavedOptions): boolean {
  return before.parts.some(({ settings }, i) => differences(settings, after.parts[i].settings).length > 0);
}

/** A state that has those options, and has learned nothing. */
function blankState({ version, parts }: SavedOptions): ModelState {
  const blanks = parts.map((part) => ({ ...part, saved: undefined, rank: 0, later: [] }));
  return new Store(migrateParts(version, blanks));
}

export function setupOf(options: Options): Setup {
  const { key, command } = options;
  const setup = { key: typeof key === 'function' ? 'a function' : key, flags: command?.flags };
  try {
    const state = modelState();
    openPipeline(options, ANY_KEY, state).close();
    return { ...setup, options: optionsOf(state) };
  } catch {
    // A pipeline may serve only the keys that it knows. Its models still check their own options.
    return setup;
  }
}

const spellKey = (key?: string): string => (key === undefined ? "the message's key" : show(key));

/** Refuses a `saved` setup that this process can't go on from. Says whether it goes on by relearning. */
export function checkSetup(options: Options, own: Setup, saved: Setup, where: string): boolean {
  const refuse = (reason: string, cause?: unknown): never => {
    throw unusableState(where, reason, cause);
  };
  if (saved.key !== own.key)
    refuse(`its series are named by ${spellKey(saved.key)}, and this process's key (--key) is ${spellKey(own.key)}`);

  const flags = saved.flags && own.flags ? differences(saved.flags, own.flags) : [];
  if (flags.length > 0 && !options.command?.relearn)
    refuse(`it was saved with different flags (${flags.join('; ')}); use those, or add --relearn`);

  if (!saved.options || !own.options) return flags.length > 0;
  try {
    const state = blankState(saved.options);
    const before = optionsOf(state);
    openPipeline(options, ANY_KEY, state).close();
    return flags.length > 0 || hasOtherOptions(before, optionsOf(state));
  } catch (error) {
    if (!(error instanceof SlantsError && error.code === 'state')) throw error;
    return refuse(clauseOf(error), error);
  }
}
