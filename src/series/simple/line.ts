// A straight line through weighted values, as five numbers in an array. Time is in ticks, and the latest row is at 0.

const [WEIGHT, MEAN_TIME, MEAN] = [0, 1, 2];
/** The weighted sums of the squares of the times, and of times by values, about their means. */
const [SQUARES, PRODUCTS] = [3, 4];
/** Other files copy these into constants of their own, since V8 looks an import up at each use. */
export const PLACES = { WEIGHT, MEAN_TIME, MEAN, SQUARES, PRODUCTS, LINE: 5 };

/** Takes a value that came `gap` ticks after the last, and keeps a share `keep` of what came before. */
export function addToLine(
  state: Float64Array,
  at: number,
  gap: number,
  value: number,
  weight: number,
  keep: number,
): void {
  const before = keep * state[at + WEIGHT];
  const share = weight / (before + weight || 1);
  const time = gap - state[at + MEAN_TIME];
  const change = value - state[at + MEAN];
  state[at + WEIGHT] = before + weight;
  state[at + MEAN_TIME] = (share - 1) * time;
  state[at + MEAN] = share === 1 ? value : state[at + MEAN] + share * change;
  state[at + SQUARES] = keep * state[at + SQUARES] + before * share * time * time;
  state[at + PRODUCTS] = keep * state[at + PRODUCTS] + before * share * time * change;
}

/** Where a line of some slope through the mean stands at the latest row. */
export function endOfLine(state: Float64Array, at: number, slope: number): number {
  return state[at + MEAN] - slope * state[at + MEAN_TIME];
}
