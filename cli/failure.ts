import { SlantsError } from '../src/errors.js';

/** The command was called wrongly: exit code 2. Any other error is bad data or a failure: exit code 1. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** The model's refusal of an option is bad usage too, since options come from flags. */
export function exitCodeOf(error: unknown): 1 | 2 {
  return error instanceof UsageError || (error instanceof SlantsError && error.code === 'option') ? 2 : 1;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
