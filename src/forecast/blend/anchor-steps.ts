/** The steps at which a blend's members are fitted and scored. A step between two borrows from the further one. */
export class AnchorSteps {
  /** For each step, the number of the anchor at or after it. */
  readonly serving: number[] = [0];

  /** `steps` rise from 1. */
  constructor(readonly steps: readonly number[]) {
    steps.forEach((step, anchor) => {
      while (this.serving.length <= step) this.serving.push(anchor);
    });
  }

  get horizon(): number {
    return this.serving.length - 1;
  }

  static all(horizon: number): AnchorSteps {
    return new AnchorSteps(Array.from({ length: horizon }, (_, i) => i + 1));
  }

  /** 1, 2, 3, 4, 6, 8, 12, 16 and so on: none is over half as far again as the one before. */
  static few(horizon: number): AnchorSteps {
    const steps = [1];
    for (let power = 2; power < horizon; power *= 2) steps.push(power, 1.5 * power);
    return new AnchorSteps([...steps.filter((step) => step < horizon), horizon]);
  }
}
