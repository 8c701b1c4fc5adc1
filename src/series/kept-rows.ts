/** Earlier rows that have a value, oldest first. */
export interface KeptRows {
  readonly values: Float64Array;
  readonly ticks: Float64Array;
}

export function latest({ values, ticks }: KeptRows, count: number): KeptRows {
  const first = Math.max(0, values.length - count);
  return { values: values.subarray(first), ticks: ticks.subarray(first) };
}
