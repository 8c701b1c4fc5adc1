import { fateOf, withFate } from '../../key-fate.js';
import type { Fields } from '../rows/fields.js';
import type { Lease } from '../../state/lease.js';
import type { ModelState, Store } from '../../state/model-state.js';
import type { Saveable } from '../../state/part.js';
import { Counters, type CounterSettings, type SavedCounters } from './counter.js';
import type { EventRow, Warn } from './event.js';
import { FieldReader, type FieldSettings } from './field-reader.js';
import { Grid, type SavedGrid } from './grid.js';
import type { GridSettings } from './grid-options.js';
import { Learned, type LearnedSettings, type SavedLearned } from './learned.js';
import { marksOfModels } from './model-marks.js';
import { type AheadSettings, Future, ReadAhead, type SavedAhead } from './read-ahead.js';

/** The stages that an event goes through, in this order. Each may be left out. */
export interface RowPlan {
  fields?: FieldSettings;
  learned?: LearnedSettings & { skip: boolean; state?: ModelState };
  /** A grid takes counters' increases itself. */
  counters?: CounterSettings;
  grid?: GridSettings & { flush: boolean };
  /** It comes last, but the rows of the future are set aside before any stage can remember them. */
  ahead?: AheadSettings & { hasTarget: (row: EventRow) => boolean };
  relearn?: boolean;
}

type Resume = <Saved, Stage extends Saveable<Saved>>(
  name: string,
  settings: object,
  make: (saved?: Saved) => Stage,
) => Stage;

/** Makes stages from their parts of a state: anew for each subscription, whose options they then follow. */
function resumer(lease: Lease, relearn = false): Resume {
  return <Saved, Stage extends Saveable<Saved>>(name: string, settings: object, make: (saved?: Saved) => Stage) => {
    const hold = (saved?: Saved): Saveable<Saved> => ({ save: () => saved as Saved });
    const part = lease.acquire(name, settings, hold, { relearn: relearn ? () => hold() : undefined });
    const stage = make(part.save());
    part.save = () => stage.save();
    return stage;
  };
}

/** Takes events through the stages of a plan, for one subscription. */
export class RowMaker {
  private readonly fields?: FieldReader;
  private readonly future?: Future;
  private readonly learned?: Learned;
  private readonly counters?: Counters;
  private readonly grid?: Grid;
  private readonly ahead?: ReadAhead;

  /** A state is refused for the settings that give its content a meaning. Others, such as `lateness`, may change. */
  constructor(
    private readonly plan: RowPlan,
    lease: Lease,
    private readonly warn: Warn,
  ) {
    const { fields, learned, counters, grid, ahead } = plan;
    const resume = resumer(lease, plan.relearn);
    this.fields = fields && new FieldReader(fields);
    // A model that has learned increases must never be given totals, nor the other way round.
    if (fields) resume('eventsToRows', { counters: (counters ?? grid)?.counters }, () => ({ save: () => null }));
    if (learned) {
      const unmarked = (): SavedLearned => marksOfModels((learned.state as Store).save(), learned.timeZone, grid);
      const make = (saved?: SavedLearned): Learned => new Learned(learned, learned.skip ? (saved ?? unmarked()) : []);
      this.learned = resume('skipLearned', { key: learned.key }, make);
    }
    if (counters) {
      const make = (saved?: SavedCounters): Counters => new Counters(counters, saved);
      this.counters = resume('counterIncrease', { counters: counters.counters, key: counters.key }, make);
    }
    if (grid) {
      const { every, key, series, value, aggregate = 'mean', counters, timeZone } = grid;
      // States from before this option have the default's weeks.
      const weekStart = grid.weekStart === 'thursday' ? undefined : grid.weekStart;
      const settings = { every, key, series, value, aggregate, counters, timeZone, weekStart };
      this.grid = resume('regularGrid', settings, (saved?: SavedGrid) => new Grid(grid, saved));
    }
    if (ahead) {
      this.future = new Future(ahead, ahead.hasTarget);
      this.ahead = resume('readAhead', { key: ahead.key }, (saved?: SavedAhead) => new ReadAhead(ahead, saved));
    }
  }

  /** The rows that this event completes. */
  push(given: unknown): EventRow[] {
    const { future, ahead } = this;
    const event = this.fields ? withFate(this.fields.read(given), fateOf(given)) : (given as EventRow);
    if (!future || !ahead) return this.rowsOf(event);
    return future.push(event).flatMap((past) => this.rowsOf(past).flatMap((row) => ahead.push(row)));
  }

  /** The rows that are still to come when the events end. */
  *end(): Generator<EventRow> {
    const { grid, future, ahead, warn } = this;
    if (!this.plan.grid?.flush) grid?.leaveOpen(warn);
    else for (const row of grid?.flush(warn) ?? []) yield* ahead?.push(row) ?? [row];
    if (future && ahead) yield* ahead.end(grid ? grid.preview(future.rows) : future.rows);
  }

  private rowsOf(event: EventRow): EventRow[] {
    if (this.learned && !this.learned.isNew(Object(event) as Fields, this.warn)) return [];
    return this.grid?.push(event, this.warn) ?? [this.counters?.push(event) ?? event];
  }
}
