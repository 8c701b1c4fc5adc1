import { sameInAllCopies } from './copies.js';

/**
 * What went wrong: a bad `option` (thrown when an operator is built), a bad `row` (the model is left as it was),
 * `state` that can't be used, a `limit` passed, a `stale` value read between stages, a `member` that failed,
 * or a `key` that a question names and the model lacks.
 */
export type SlantsErrorCode = 'option' | 'row' | 'state' | 'limit' | 'stale' | 'member' | 'key';

/** Every refusal of the model. The message names the operator, the option or field, the rule and the value. */
export class SlantsError extends Error {
  override readonly name = 'SlantsError';

  static {
    sameInAllCopies(this, 'SlantsError');
  }

  constructor(
    readonly code: SlantsErrorCode,
    message: string,
  ) {
    super(message);
  }
}

const LONGEST_QUOTE = 80;

/** A value as an error message quotes it. */
export function show(value: unknown): string {
  let text: string;
  try {
    if (typeof value === 'function') text = 'a function';
    else if (typeof value === 'bigint') text = `${value}n`;
    else text = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
  } catch {
    text = 'an object';
  }
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
}
