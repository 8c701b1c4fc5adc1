// Forecasts as CSV. Its header has columns for each step, so a duration has to wait until the rows have shown theirs.
import { formatter } from '../../connectors/files/formats.js';
import { ticksIn } from '../../src/forecast/horizon.js';
import { provenanceOf } from '../../src/forecast/scoring/provenance.js';
import { LIMITS } from '../../src/limits.js';
import type { Forecast } from '../../src/records.js';
import type { ModelOptions } from '../flags/model.js';
import { count, say } from './terminal.js';

/** The rows of one series that settle its step. A live feed waits only for the first gap. */
const SETTLING_ROWS = { file: 20, live: 2 };
const MOST_HELD = 20_000;

interface RecordCsv {
  /** The lines that this record completes. */
  line(record: Forecast): string;
  /** Those that still wait when the rows end. */
  end(): string;
}

export function recordCsv(options: ModelOptions & { key?: string }, live: boolean): RecordCsv {
  const { horizon = 1, percentiles, time, key, above, below } = options;
  const labels = [...(time === undefined ? [] : ['time']), ...(key === undefined ? [] : ['key'])];
  const shape = { percentiles, labels, crossing: (above ?? below) !== undefined };
  if (typeof horizon === 'number') return { line: formatter('csv', { ...shape, horizon }), end: () => '' };

  const held: Forecast[] = [];
  let write: ((record: Forecast) => string) | undefined;
  let toldOfCut = false;

  function writerOf(steps: number): (record: Forecast) => string {
    const format = formatter('csv', { ...shape, horizon: steps });
    return (record) => {
      if (record.next.length <= steps) return format(record);
      if (!toldOfCut)
        say(
          `warning: ${horizon} was ${count(steps, 'row')} at the start, and is now more. The CSV has no columns for the rest: give --horizon as rows, or use --grid.`,
        );
      toldOfCut = true;
      return format({ ...record, next: record.next.slice(0, steps) });
    };
  }

  function end(): string {
    if (held.length === 0) return '';
    const ticks = held.map((record) => ticksIn(horizon as string, provenanceOf('the CSV', record).position) || 1);
    write = writerOf(Math.min(LIMITS.horizon, Math.max(...ticks)));
    return held.splice(0).map(write).join('');
  }

  function line(record: Forecast): string {
    if (write) return write(record);
    const settled = record.index + 1 >= SETTLING_ROWS[live ? 'live' : 'file'];
    return held.push(record) >= MOST_HELD || settled ? end() : '';
  }
  return { line, end };
}
