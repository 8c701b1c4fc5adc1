import type { OperatorFunction } from 'rxjs';
import type { Design } from '../src/slants/basis/design.js';
import type { Expansion } from '../src/slants/basis/expansion.js';
import { sameInAllCopies } from '../src/copies.js';
import { show, SlantsError } from '../src/errors.js';
import { Moments, type SavedMoments } from '../src/slants/moments/moments.js';
import { RowWeights, type SavedRowWeights } from '../src/slants/moments/row-weights.js';
import {
  LARGEST_WEIGHT,
  STATS_OPTIONS,
  type MemoryOptions,
  type StatsSettings,
  statsSettings,
} from '../src/slants/moments/weights.js';
import { OptionReader } from '../src/options.js';
import { snapshotOf, type StatsSnapshot } from '../src/slants/solver/snapshot.js';
import { ExpansionValue, type SplineRow } from './spline-expand.js';
import { laterStage, type StageRun } from './stage.js';
import { printsBriefly, type Readers, type Sealed } from './stage-value.js';

export interface StatsOptions extends MemoryOptions {
  /** How much a row counts: 0 or more. It multiplies the row's weight, at rebuilds too. */
  weight?: (row: SplineRow) => number;
}

/** The running moments after one row, from `sufficientStats`. They can be read only until the next row. */
export interface RunningStats extends Sealed {
  readonly stage: 'sufficientStats';
  readonly index: number;
  /** The effective number of rows: (Σw)² / Σw². */
  readonly sampleSize: number;
  /** Copies out the paper's A and B. */
  snapshot(): StatsSnapshot;
}

export class StatsValue implements Readers<RunningStats> {
  static {
    sameInAllCopies(this, 'StatsValue');
    printsBriefly(this);
  }

  readonly serial: number;

  constructor(
    readonly run: StageRun,
    readonly row: ExpansionValue,
    private readonly moments: Moments,
  ) {
    this.serial = row.serial;
  }

  get expansion(): Expansion {
    return this.row.expansion;
  }

  get isStale(): boolean {
    return this.moments.serial !== this.serial;
  }

  toJSON(): object {
    const { stage, index } = this;
    return this.isStale ? { stage, index, stale: true } : { stage, index, sampleSize: this.sampleSize };
  }

  get stage(): 'sufficientStats' {
    return 'sufficientStats';
  }

  get index(): number {
    return this.row.index;
  }

  get sampleSize(): number {
    return this.current('sampleSize').weights.size;
  }

  snapshot(): StatsSnapshot {
    return snapshotOf(this.current('snapshot'));
  }

  /** The moments, unless they have seen later rows. */
  current(reader: string): Moments {
    if (!this.isStale) return this.moments;
    const advice = 'put any delay or buffer before sufficientStats or after predictError';
    throw new SlantsError(
      'stale',
      `${reader}: the value for row ${this.index} is stale, as the model has since seen later rows; ${advice}`,
    );
  }
}

interface SavedStats {
  moments: SavedMoments;
  weights: SavedRowWeights;
}

/** The moments, with the weights that the kept rows came with. */
class Stats {
  readonly moments: Moments;
  readonly weights: RowWeights;

  constructor(settings: StatsSettings, latest: Design, saved?: SavedStats) {
    this.moments = new Moments(settings);
    this.weights = new RowWeights(saved?.weights);
    if (saved) this.moments.restore(saved.moments, latest);
  }

  save(): SavedStats {
    return { moments: this.moments.save(), weights: this.weights.save() };
  }
}

function weightOf(weight: StatsOptions['weight'], row: ExpansionValue): number {
  const given = weight && row.learned ? weight(row as unknown as SplineRow) : 1;
  if (typeof given === 'number' && given >= 0 && given <= LARGEST_WEIGHT) return given < 1 / LARGEST_WEIGHT ? 0 : given;
  const rule = `a number from 0 to ${LARGEST_WEIGHT}`;
  throw new SlantsError('option', `sufficientStats: weight must give ${rule}, got ${show(given)} for row ${row.index}`);
}

/**
 * Keeps the weighted moments of the spline rows and the target: all that a fit needs, in constant memory.
 *
 * ```text
 * rows  -a--b--c--|     sufficientStats()
 * out   -A--B--C--|     B has learned a and b
 * ```
 *
 * @example
 * splineRows$.pipe(sufficientStats({ forgetting: 0.998 })).subscribe((stats) => console.log(stats.snapshot().A));
 */
export function sufficientStats(options: StatsOptions = {}): OperatorFunction<SplineRow, RunningStats> {
  const reader = new OptionReader('sufficientStats', options, [...STATS_OPTIONS, 'weight']);
  const weight = reader.callback('weight');
  // A saved state is compared only on the settings that are named here, so this one is named even when it is off.
  const settings: StatsSettings = { weighted: weight && true, ...statsSettings(reader) };
  return laterStage('sufficientStats', { name: 'splineExpand', made: ExpansionValue }, (first, run) => {
    const make = (saved?: SavedStats): Stats => new Stats(settings, first.expansion.design, saved);
    const { moments, weights } = run.lease.acquire('sufficientStats', settings, make);
    if (weight && weights.serial === 0)
      for (const row of first.held()) weights.noteHeld(row.serial, weightOf(weight, row));
    return (row) => {
      weights.note(row.expansion, weightOf(weight, row));
      moments.add(row.expansion, weights);
      return new StatsValue(run, row, moments);
    };
  });
}
