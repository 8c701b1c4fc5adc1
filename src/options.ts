import { show, SlantsError } from './errors.js';

/** What an option must be, in words and as a test. */
export type Rule = [wording: string, holds: (value: unknown) => boolean];
export type Rules = Record<string, Rule>;

export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
export const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];

/** Whether a value is an object of named entries, and no list. */
export const isTable = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The refusal of an option that isn't known, if there is one. A misspelt option must not pass for one left out. */
export function unknownOption(operator: string, given: object, known: readonly string[]): string | undefined {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) return `${operator}: unknown option ${show(unknown)}; it takes ${known.join(', ')}`;
}

/** Reads one operator's options, and refuses a bad one by name, rule and value. */
export class OptionReader<Options extends object> {
  constructor(
    readonly operator: string,
    readonly given: Options,
    known: readonly (keyof Options & string)[],
  ) {
    if (!isTable(given)) this.refuse('options', 'an object', given);
    const unknown = unknownOption(operator, given, known);
    if (unknown) throw new SlantsError('option', unknown);
  }

  refuse(name: string, rule: string, value: unknown): never {
    throw new SlantsError('option', `${this.operator}: ${name} must be ${rule}, got ${show(value)}`);
  }

  /** The option, if it was given. */
  checked<Name extends keyof Options & string>(
    name: Name,
    rule: string,
    holds: (value: unknown) => boolean,
  ): Options[Name] | undefined {
    const value = this.given[name];
    if (value !== undefined && !holds(value)) this.refuse(name, rule, value);
    return value;
  }

  number(name: keyof Options & string, rule: string, holds: (value: number) => boolean): number | undefined {
    return this.checked(name, rule, (value) => Number.isFinite(value) && holds(value as number)) as number | undefined;
  }

  whole(name: keyof Options & string, least: number, limit = Infinity): number | undefined {
    const value = this.number(name, `a whole number of ${least} or more`, (n) => Number.isInteger(n) && n >= least);
    if (value !== undefined) requireWithin(this.operator, name, value, limit, `lower ${name}`);
    return value;
  }

  oneOf<Name extends keyof Options & string>(name: Name, choices: readonly Options[Name][]): Options[Name] | undefined {
    return this.checked(name, choices.map(show).join(' or '), (value) => choices.includes(value as Options[Name]));
  }

  callback<Name extends keyof Options & string>(name: Name): Options[Name] | undefined {
    return this.checked(name, ...FUNCTION);
  }
}

export function requireWithin(operator: string, what: string, size: number, limit: number, remedy: string): void {
  if (size > limit)
    throw new SlantsError('limit', `${operator}: ${what} is ${size}, over the limit of ${limit}; ${remedy}`);
}
