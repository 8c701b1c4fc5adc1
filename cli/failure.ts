import { FileError } from '../connectors/files/reading.js';
import { PrometheusError } from '../connectors/prometheus/endpoint.js';
import { SlantsError } from '../src/errors.js';

/** The command was called wrongly: exit code 2. Any other error is bad data or a failure: exit code 1. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** The model's or the reader's refusal of its options is bad usage too, since they come from flags. */
export function exitCodeOf(error: unknown): 1 | 2 {
  if (error instanceof SlantsError) return error.code === 'option' || error.code === 'limit' ? 2 : 1;
  if (error instanceof PrometheusError) return error.code === 'query' ? 2 : 1;
  return error instanceof UsageError || (error instanceof FileError && error.code === 'option') ? 2 : 1;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
