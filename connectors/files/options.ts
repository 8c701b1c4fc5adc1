import { show } from '../../src/errors.js';
import { type Rules, unknownOption } from '../../src/options.js';
import { FileError } from './reading.js';

/** Refuses an option that has no rule, or that is given and breaks its rule. */
export function checkOptions(operator: string, options: object, rules: Rules): void {
  const unknown = unknownOption(operator, options, Object.keys(rules));
  if (unknown) throw new FileError('option', unknown);
  for (const [name, value] of Object.entries(options)) {
    const [wording, holds] = rules[name];
    if (value !== undefined && !holds(value))
      throw new FileError('option', `${operator}: ${name} must be ${wording}, not ${show(value)}`);
  }
}
