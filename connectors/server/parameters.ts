// The parameters of a request, as text.
import { show } from '../../src/errors.js';
import { Refusal } from './reply.js';

export class Parameters {
  /** A misspelt name must not pass for one left out. A known name that ends in a dot stands for all that start with it. */
  constructor(
    private readonly given: URLSearchParams,
    known: readonly string[],
  ) {
    const seen = new Set<string>();
    for (const name of given.keys()) {
      if (!known.some((each) => (each.endsWith('.') ? name.startsWith(each) : name === each)))
        throw new Refusal(400, `unknown parameter ${show(name)}; it takes ${known.join(', ') || 'none'}`);
      if (seen.has(name)) throw new Refusal(400, `${show(name)} is given twice`);
      seen.add(name);
    }
  }

  /** The names that start so, less that start. */
  under(prefix: string): string[] {
    return [...this.given.keys()].filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  }

  text(name: string): string | undefined {
    return this.given.get(name) ?? undefined;
  }

  number(name: string, rule = 'a number', holds: (value: number) => boolean = Number.isFinite): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    return holds(numberOf(text)) ? numberOf(text) : this.refuse(name, rule);
  }

  whole(name: string, least: number, most = Infinity): number | undefined {
    const rule = `a whole number ${most < Infinity ? `from ${least} to ${most}` : `of ${least} or more`}`;
    return this.number(name, rule, (value) => Number.isSafeInteger(value) && value >= least && value <= most);
  }

  numbers(name: string): number[] | undefined {
    const values = this.text(name)?.split(',').map(numberOf);
    return !values || values.every(Number.isFinite) ? values : this.refuse(name, 'numbers with commas between them');
  }

  private refuse(name: string, rule: string): never {
    throw new Refusal(400, `${name} must be ${rule}, got ${show(this.text(name))}`);
  }
}

const numberOf = (text: string): number => (text.trim() === '' ? NaN : Number(text));
