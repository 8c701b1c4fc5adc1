// The inputs that a preview's sample shows to add nothing, and that `--inputs` could leave out.
import type { EventRow } from '../../src/feed/events/event.js';
import type { Forecast } from '../../src/records.js';

/** Fewer rows than this show nothing of an input. */
const LEAST_ROWS = 20;
/** A model that has had this many rows has chosen its terms. */
const SETTLED_ROWS = 200;
/** An input repeats others if they leave this share of its variance unexplained. */
const UNEXPLAINED = 1e-6;

const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** An input's values less their key's mean, with 0 where one is missing. */
function deviations(series: EventRow[][], name: string): number[] {
  return series.flatMap((rows) => {
    const values = rows.map(({ [name]: value }) => (Array.isArray(value) ? value[0] : value));
    const numbers = values.filter((value) => typeof value === 'number');
    const shift = numbers.reduce((sum, value) => sum + (value - numbers[0]) / numbers.length, 0);
    return values.map((value) => (typeof value === 'number' ? value - numbers[0] - shift : 0));
  });
}

/** Why each spare input is, by its name. `inputs` starts with the target, and `series` has each key's rows. */
export function spareInputs(inputs: string[], series: EventRow[][], finals: Forecast[]): Map<string, string> {
  const spare = new Map<string, string>();
  const rows = series.flat();
  if (rows.length < LEAST_ROWS) return spare;
  // A large fleet's sample has a row or two of each key, so its keys are compared with one another.
  const groups = rows.length - series.length < LEAST_ROWS ? [rows] : series;
  const settled = finals.filter(({ index }) => index >= SETTLED_ROWS);
  const used = new Set(settled.flatMap(({ model }) => model.terms.flatMap((term) => [term.input, term.with?.input])));
  // Gram-Schmidt: what each input that is kept adds to those before it.
  const basis: number[][] = [];
  for (const name of inputs) {
    let rest = deviations(groups, name);
    const variance = dot(rest, rest);
    for (const unit of basis) {
      const along = dot(rest, unit);
      rest = rest.map((value, i) => value - along * unit[i]);
    }
    const left = dot(rest, rest);
    const repeats = left <= UNEXPLAINED * variance && rows.length > 2 * inputs.length + groups.length;
    if (left > UNEXPLAINED * variance) basis.push(rest.map((value) => value / Math.sqrt(left)));
    if (name === inputs[0]) continue;
    if (variance === 0) spare.set(name, 'constant');
    else if (repeats) spare.set(name, 'implied by the others');
    else if (settled.length > 0 && !used.has(name)) spare.set(name, 'in no model so far');
  }
  return spare;
}

export function spareLines(inputs: string[], spare: Map<string, string>): string[] {
  if (spare.size === 0) return [];
  const withReason = (reason: string): string =>
    `${inputs.filter((name) => spare.get(name) === reason).join(', ')} (${reason})`;
  return [
    `Spare:     ${[...new Set(spare.values())].map(withReason).join('; ')}`,
    `           --inputs ${inputs.filter((name) => !spare.has(name)).join()} leaves them out`,
  ];
}
