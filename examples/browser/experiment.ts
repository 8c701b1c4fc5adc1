// The truth behind `simulate('change')`, which the model never sees. It is here to be drawn beside what is learned.

export const ROWS = 1500;
export const CHANGE_AT = 500;
export const NOISE = 0.2;

export interface Rule {
  text: string;
  /** Nearly all of x1 lies within this distance of 0. */
  reach: number;
  /** What x1 adds to x2, by lag. */
  effects: Record<number, (x: number) => number>;
}

const BEFORE: Rule = {
  text: 'x2 = 0.5 (x1 at lag 1)² − 0.8 (x1 at lag 7) + noise',
  reach: 2,
  effects: { 1: (x) => 0.5 * x ** 2, 7: (x) => -0.8 * x },
};
const AFTER: Rule = {
  text: 'x2 = −2 (x1 at lag 1)² + exp(x1 at lag 7) + noise',
  reach: 1,
  effects: { 1: (x) => -2 * x ** 2, 7: Math.exp },
};

export function ruleAt(row: number): Rule {
  return row < CHANGE_AT ? BEFORE : AFTER;
}
