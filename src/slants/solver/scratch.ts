let space = new Float64Array(1 << 12);
let used = 0;

/**
 * Working memory for a refit, with arbitrary contents. All models share it, which is safe because a refit runs no
 * code of the user's and keeps none of this memory.
 */
export function scratch(length: number): Float64Array {
  if (used + length > space.length) {
    space = new Float64Array(Math.max(2 * space.length, length + (length >> 1)));
    used = 0;
  }
  return space.subarray(used, (used += length));
}

/** Gives up all working memory, for the next refit to use. */
export function releaseScratch(): void {
  used = 0;
}
