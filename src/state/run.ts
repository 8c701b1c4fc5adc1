import type { OptionReader } from '../options.js';
import { warnOnConsole, type WarningHandler } from '../rows/warnings.js';
import type { WindowOptions } from '../rows/window-options.js';
import { isModelState, Lease } from './model-state.js';

export type RunOptions = Pick<WindowOptions, 'state' | 'onWarning'>;

/** What the first stage sets up for each subscription, and the later ones find in its values. */
export interface Run {
  lease: Lease;
  onWarning: WarningHandler;
}

export function runOptions(reader: OptionReader<RunOptions>): RunOptions {
  return { state: reader.checked('state', 'a modelState()', isModelState), onWarning: reader.callback('onWarning') };
}

/** Takes hold of the state for `start`, and lets go again if that fails. */
export function openRun<Started>(
  operator: string,
  { state, onWarning }: RunOptions,
  start: (run: Run) => Started,
): Started {
  const lease = new Lease(operator, state);
  try {
    return start({ lease, onWarning: onWarning ?? warnOnConsole() });
  } catch (error) {
    lease.release();
    throw error;
  }
}
