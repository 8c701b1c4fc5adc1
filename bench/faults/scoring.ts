// A fault is caught if an alarm starts from 5 rows before it to 10 after. An alarm that starts elsewhere is false.

export type Window = [first: number, last: number];

export interface Tally {
  faults: number;
  caught: number;
  falseAlarms: number;
}

const [EARLY, LATE] = [5, 10];

/** Faults that are so close that an alarm could be for either are one. */
function joined(windows: readonly Window[]): Window[] {
  const faults: Window[] = [];
  for (const [first, last] of windows) {
    const latest = faults.at(-1);
    if (latest && first - latest[1] <= LATE) latest[1] = last;
    else faults.push([first, last]);
  }
  return faults;
}

/** The rows before `start` are there to learn from, and are not scored. */
export function tallyOf(windows: readonly Window[], alarms: readonly number[], start: number): Tally {
  const faults = joined(windows).filter(([, last]) => last >= start);
  const scored = alarms.filter((row) => row >= start);
  const isFor = (row: number, [first, last]: Window): boolean => row >= first - EARLY && row <= last + LATE;
  return {
    faults: faults.length,
    caught: faults.filter((fault) => scored.some((row) => isFor(row, fault))).length,
    falseAlarms: scored.filter((row) => !faults.some((fault) => isFor(row, fault))).length,
  };
}

export function totalOf(tallies: readonly Tally[]): Tally {
  const sum = (field: keyof Tally): number => tallies.reduce((total, tally) => total + tally[field], 0);
  return { faults: sum('faults'), caught: sum('caught'), falseAlarms: sum('falseAlarms') };
}

/** The harmonic mean of the share of faults that are caught, and the share of alarms that are true. */
export const f1Of = ({ faults, caught, falseAlarms }: Tally): number => (2 * caught) / (faults + caught + falseAlarms);
