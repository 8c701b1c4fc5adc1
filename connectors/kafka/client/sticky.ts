/**
 * Shares partitions 0 to `count - 1` evenly among members, moving as few as possible from those who have them,
 * since a partition that moves has to be restored. `owned[i]` is what member i has; so is the result.
 */
export function shareOut(count: number, owned: number[][]): number[][] {
  const free = new Set(Array.from({ length: count }, (_, partition) => partition));
  const fullestFirst = [...owned.keys()].sort((a, b) => owned[b].length - owned[a].length);
  const quota = (rank: number): number => Math.floor(count / owned.length) + Number(rank < count % owned.length);
  const shares = owned.map((): number[] => []);
  const fill = (member: number, rank: number, from: Iterable<number>): void => {
    for (const partition of from) {
      if (shares[member].length < quota(rank) && free.delete(partition)) shares[member].push(partition);
    }
  };
  fullestFirst.forEach((member, rank) => fill(member, rank, owned[member]));
  fullestFirst.forEach((member, rank) => fill(member, rank, free));
  return shares.map((share) => share.sort((a, b) => a - b));
}
