// Operators that pass rows on, and say when they look as if a flag was forgotten.
import { defer, type MonoTypeOperatorFunction, tap } from 'rxjs';
import type { EventRow } from '../../operators/events.js';
import { show } from '../../src/errors.js';

export interface Hint {
  kind: 'hint';
  message: string;
}

type Hinter = MonoTypeOperatorFunction<EventRow>;

/** A series is judged by this many changes, or at the end by no fewer than `FEWEST_CHANGES`. */
const CHANGES_JUDGED = 100;
const FEWEST_CHANGES = 30;
/** More resets than this among them make a sawtooth. */
const MOST_RESETS = 2;
const MOST_NAMES_KEPT = 10_000;

/** Tells if the target only rises, but for a few falls to less than half. Of several keys, it looks at the first. */
export function counterHint(target: string, key: string | undefined, say: (hint: Hint) => void): Hinter {
  return (rows) =>
    defer(() => {
      let last: EventRow | undefined;
      let [rises, resets, settled] = [0, 0, false];
      const judge = (): void => {
        if (settled || rises < FEWEST_CHANGES) return;
        settled = true;
        const message = `${show(target)} only grows. If it is a running total, --counter forecasts its increase.`;
        say({ kind: 'hint', message });
      };
      const next = (row: EventRow): void => {
        if (settled || typeof row[target] !== 'number' || (last && key !== undefined && row[key] !== last[key])) return;
        const [before, now] = [(last ?? row)[target] as number, row[target]];
        last = row;
        if (now < before) settled = now < 0 || now > before / 2 || ++resets > MOST_RESETS;
        else if (now > before && ++rises === CHANGES_JUDGED) judge();
      };
      return rows.pipe(tap({ next, complete: judge }));
    });
}

/** Tells of the first step in which a sum had nothing to add. */
export function emptyHint(target: string, say: (hint: Hint) => void): Hinter {
  let told = false;
  return tap((row) => {
    if (told || row[target] !== null) return;
    told = true;
    const message = `a step with no ${show(target)} counts as missing. If its sum is 0, set --empty zero.`;
    say({ kind: 'hint', message });
  });
}

/** Events may name a series at any time, so a misspelt one shows only at the end. `labels` are the other fields. */
export function absentHint(
  named: string[],
  labels: (string | undefined)[],
  say: (absent: string[], seen: string[]) => void,
): Hinter {
  const absent = new Set(named);
  const seen = new Set<string>();
  return tap({
    next(row) {
      if (!absent.size) return;
      for (const name in row) {
        // With --empty zero, a series that no event has is 0 in every row.
        if (row[name] === null || (row[name] === 0 && absent.has(name)) || labels.includes(name)) continue;
        absent.delete(name);
        if (seen.size < MOST_NAMES_KEPT) seen.add(name);
      }
    },
    complete() {
      if (absent.size && seen.size) say([...absent], [...seen]);
    },
  });
}
