import { clamp } from '../../numbers.js';
import type { ChannelSettings, SolverSettings } from './solver-options.js';

/** The default δ, by penalty. */
const SPREADS = { smooth: 1.6, plain: 10 ** 0.4 };
/** How far κ may go: with the smooth penalty and a λ that follows the noise, and otherwise. */
const NEAR_NOISE = [0.02, 8];
const ANYWHERE = [1e-6, 1e6];

export interface SavedChannels {
  kappa: number;
  errors: number[];
  scored: number;
  windows: number;
}

/** The paper's tuning of λ: three channels at κ/δ, κ and κδ times the starting λ, of which the best becomes the middle. */
export class Channels implements SavedChannels {
  kappa = 1;
  /** Each channel's squared errors in this window, and the rows in it. */
  errors = [0, 0, 0];
  scored = 0;
  windows = 0;
  readonly #settings: ChannelSettings;
  readonly #spread: number;
  readonly #shrinks: boolean;
  readonly #bounds: number[];

  /** `harmonic`: whether all rows weigh the same, so that there is one best λ to settle on. */
  constructor(settings: ChannelSettings, { penalty, lambda }: SolverSettings, harmonic: boolean) {
    this.#settings = settings;
    this.#spread = settings.spread ?? SPREADS[penalty];
    this.#shrinks = harmonic && penalty === 'plain';
    this.#bounds = penalty === 'smooth' && lambda === null ? NEAR_NOISE : ANYWHERE;
  }

  /** δ. It shrinks with windows, since by rows λ would barely move. */
  get spread(): number {
    return this.#shrinks ? 1 + (this.#spread - 1) / (this.windows + 1) : this.#spread;
  }

  /** The multiple of the starting λ for channel 0, 1 or 2. */
  multiple(channel: number): number {
    return channel === 1 ? this.kappa : channel === 0 ? this.kappa / this.spread : this.kappa * this.spread;
  }

  /** Takes the three channels' squared errors on a row. */
  add(lower: number, middle: number, upper: number): void {
    const { errors } = this;
    errors[0] += lower;
    errors[1] += middle;
    errors[2] += upper;
    this.scored++;
  }

  /** Once a window is full, moves to its winner by the errors weighted ν², ν and 1. Returns the winning channel. */
  choose(): number {
    const { bias, window } = this.#settings;
    if (this.scored < window) return 1;
    const [lower, middle, upper] = [this.errors[0] * bias * bias, this.errors[1] * bias, this.errors[2]];
    const winner = lower < middle && lower < upper ? 0 : upper < middle ? 2 : 1;
    const moved = this.moveTo(this.multiple(winner));
    this.errors = [0, 0, 0];
    this.scored = 0;
    this.windows++;
    return moved ? winner : 1;
  }

  /** Multiplies the errors by a factor, for new knots. */
  rescale(factor: number): void {
    this.errors = this.errors.map((error) => (Number.isFinite(factor * error) ? factor * error : 0));
  }

  /** The rescue from the empty model: lowers λ by the full δ. Returns false if it can go no lower. */
  lower(): boolean {
    return this.moveTo(this.kappa / this.#spread);
  }

  private moveTo(kappa: number): boolean {
    const before = this.kappa;
    this.kappa = clamp(kappa, this.#bounds[0], this.#bounds[1]);
    return this.kappa !== before;
  }
}
