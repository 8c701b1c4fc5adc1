import type { OptionReader } from '../../options.js';

export interface SolverOptions {
  /** The λ of the objective, in the target's units. Left out, it follows the noise. */
  lambda?: number;
  /** `'smooth'`, the default, makes each term zero, a line or a curve. `'plain'` is the paper's group lasso. */
  penalty?: 'smooth' | 'plain';
  /** The most sweeps (4), or EM steps with the plain penalty (20), in one refit. */
  iterations?: number;
  /** A refit stops once a step is this small: in units of σ/√n (0.2), or of the target's range with the plain penalty (1e-6). */
  tolerance?: number;
  /** Refit after every n-th learned row. By default, whenever the data has changed by a few percent. */
  refitEvery?: number;
}

export interface ChannelOptions {
  /** δ: the ratio between neighbouring channels' λ. Default 1.6, or 10^0.4 with the plain penalty. */
  spread?: number;
  /** ν: how much lower a smaller λ's error must be for it to win. Default 1.01. */
  bias?: number;
  /** The fewest rows over which the channels are compared. Default 50. */
  window?: number;
}

export const SOLVER_OPTIONS = ['lambda', 'penalty', 'iterations', 'tolerance', 'refitEvery'] as const;
export const CHANNEL_OPTIONS = ['spread', 'bias', 'window'] as const;

export interface SolverSettings extends Required<Pick<SolverOptions, 'penalty' | 'iterations' | 'tolerance'>> {
  lambda: number | null;
  refitEvery: number | null;
}

export interface ChannelSettings extends Required<Omit<ChannelOptions, 'spread'>> {
  spread: number | null;
}

export function solverSettings(
  reader: OptionReader<SolverOptions>,
  defaults: Pick<SolverOptions, 'penalty' | 'refitEvery'> = {},
): SolverSettings {
  const penalty = reader.oneOf('penalty', ['smooth', 'plain']) ?? defaults.penalty ?? 'smooth';
  return {
    penalty,
    lambda: reader.number('lambda', 'a finite number of 0 or more', (lambda) => lambda >= 0) ?? null,
    iterations: reader.whole('iterations', 1) ?? (penalty === 'plain' ? 20 : 4),
    tolerance:
      reader.number('tolerance', 'a finite number of 0 or more', (t) => t >= 0) ?? (penalty === 'plain' ? 1e-6 : 0.2),
    refitEvery: reader.whole('refitEvery', 1) ?? defaults.refitEvery ?? null,
  };
}

export function channelSettings(reader: OptionReader<ChannelOptions>): ChannelSettings {
  return {
    spread: reader.number('spread', 'a finite number above 1', (spread) => spread > 1) ?? null,
    bias: reader.number('bias', 'a finite number of 1 or more', (bias) => bias >= 1) ?? 1.01,
    window: reader.whole('window', 1) ?? 50,
  };
}
