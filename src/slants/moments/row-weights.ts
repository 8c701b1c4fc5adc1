import type { Expansion } from '../basis/expansion.js';
import { Marks, type SavedMarks } from '../../feed/rows/marks.js';

export interface SavedRowWeights {
  serial: number;
  marks: SavedMarks;
}

/**
 * The weight that each kept row came with, so that a rebuild gives it the same. A row that never came, because an
 * operator dropped it, has none.
 */
export class RowWeights {
  /** The serial of the latest row that came. */
  serial = 0;
  private marks = Marks.constant(1);

  constructor(saved?: SavedRowWeights) {
    if (!saved) return;
    this.serial = saved.serial;
    this.marks = new Marks(saved.marks);
  }

  of(serial: number): number {
    return this.marks.at(serial);
  }

  /** Notes the weight of a row of the warm-up, which no operator has seen. */
  noteHeld(serial: number, weight: number): void {
    this.marks = this.marks.from(serial, weight, Infinity);
  }

  note({ serial, lineage, past }: Expansion, weight: number): void {
    const firstMissed = Math.max(this.serial + 1, lineage.firstSerial);
    if (firstMissed < serial) this.marks = this.marks.from(firstMissed, 0, past.length);
    this.marks = this.marks.from(serial, weight, past.length);
    this.serial = serial;
  }

  save(): SavedRowWeights {
    return { serial: this.serial, marks: this.marks };
  }
}
