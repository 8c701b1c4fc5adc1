import { clamp } from '../numbers.js';
import { cyclesAhead, type Description, furthestPower, stepInputs } from './network/inputs.js';
import { Network, type Weighting } from './network/network.js';

/** Past the network's furthest step, a width grows at each doubling as it last did, by at most this factor. */
const MOST_GROWTH = 1.6;

/** What the network says of 1, 2, 4, 8 … ticks ahead, given one description. Each is worked out when it is first needed. */
export class Weightings {
  readonly network: Network;
  private readonly byPower: Weighting[] = [];

  constructor(readonly description: Description) {
    this.network = new Network(description.facts, description.inputs);
  }

  at(power: number): Weighting {
    return (this.byPower[power] ??=
      power > furthestPower(this.description) ? this.beyond(power) : this.weigh(2 ** power));
  }

  private weigh(ticks: number): Weighting {
    const { description, network } = this;
    const ahead = description.families.map((_, i) => cyclesAhead(ticks, description, i));
    return network.weigh(stepInputs(ticks, description), ahead);
  }

  private beyond(power: number): Weighting {
    const [before, last] = [this.at(power - 2), this.at(power - 1)];
    const size = ({ widths: [a, b, c], knots }: Weighting): number =>
      (a + b + c) * (knots[knots.length - 3] - knots[2]);
    const growth = clamp(size(last) / size(before), 1, MOST_GROWTH);
    // Disagreement grows by itself, as trends part.
    return { ...last, widths: last.widths.map((width, i) => (i < 3 ? growth * width : width)) };
  }
}
