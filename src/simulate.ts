// Seeded, endless versions of the paper's three synthetic experiments.
import { show, SlantsError } from './errors.js';

const EXPERIMENTS = ['stationary', 'change', 'network'] as const;

export type Experiment = (typeof EXPERIMENTS)[number];

interface Random {
  /** Uniform on (0, 1). */
  uniform(): number;
  normal(): number;
}

/** A small seeded generator: a counter passed through an integer hash. */
export function seededRandom(seed: number): Random {
  const mix = (x: number): number => {
    x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return (x ^ (x >>> 15)) >>> 0;
  };
  const key = mix(seed + 1);
  let counter = 0;
  const uniform = (): number => (mix(mix((counter = (counter + 0x9e3779b9) | 0)) ^ key) + 0.5) / 2 ** 32;
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

const CHANGE_AT = 500;

function* twoSeries({ uniform, normal }: Random, changeAt: number): Generator<Record<string, number>, never> {
  const past: number[] = [];
  for (let t = 0; ; t++) {
    const [a, b] = [past[(t + 7) % 8], past[(t + 1) % 8]];
    const signal = t < changeAt ? 0.5 * a ** 2 - 0.8 * b : -2 * a ** 2 + Math.exp(b);
    past[t % 8] = t < changeAt ? normal() : 2 * uniform() - 1;
    yield { x1: past[t % 8], x2: t < 8 ? 0 : signal + 0.2 * normal() };
  }
}

/** The quadratic loop x2 → x5 → x4 → x3 → x2 now and then runs away; past this size a series falls back to its noise. */
const RUNAWAY = 12;

function* network({ normal }: Random): Generator<Record<string, number>, never> {
  const tamed = (signal: number): number => (Math.abs(signal) < RUNAWAY ? signal : 0);
  let a: Record<string, number> = { x1: 0, x2: 0, x3: 0, x4: 0, x5: 0, x6: 0, x7: 0, x8: 0, x9: 0 };
  let b = a;
  for (;;) {
    const row = {
      x1: normal(),
      x2: 0.6 * a.x3 + normal(),
      x3: tamed(0.3 * b.x4 ** 2) + normal(),
      x4: 0.7 * a.x5 - 0.2 * b.x5 + normal(),
      x5: tamed(-0.2 * a.x2 ** 2) + normal(),
      x6: 0.5 * b.x6 + 1 + normal(),
      x7: 2 * Math.exp(-(b.x7 ** 2)) + normal(),
      x8: 6 * a.x7 - 5 * b.x9 + normal(),
      x9: -a.x6 + 0.9 * b.x7 + normal(),
    };
    [b, a] = [a, row];
    yield { ...row };
  }
}

/** Rows of experiment 1 (`stationary`), 2 (`change`, at row 500) or 3 (`network`). */
export function* simulate(experiment: Experiment, rows: number, seed = 1): Generator<Record<string, number>> {
  if (!EXPERIMENTS.includes(experiment))
    throw new SlantsError(
      'option',
      `simulate: experiment must be one of ${EXPERIMENTS.join(', ')}, got ${show(experiment)}`,
    );
  const random = seededRandom(seed);
  const source =
    experiment === 'network' ? network(random) : twoSeries(random, experiment === 'change' ? CHANGE_AT : Infinity);
  for (let t = 0; t < rows; t++) yield source.next().value;
}
