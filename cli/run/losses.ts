import type { FileRow, Notice } from '../../connectors/files/index.js';
import { dropsEvent } from '../../src/feed/events/event.js';
import { count } from '../output/terminal.js';

/** The series to forecast: the column with its values, and, in a file of many, the column that names it. */
interface Wanted {
  column?: string;
  series?: { column: string; name: string };
}

/** Counts what is lost to faults. What is left of an input that was mostly dropped is no result to rely on. */
export class Losses {
  wanted: Wanted = {};
  private readonly all = { offered: 0, lost: 0 };
  private readonly ofTarget = { offered: 0, lost: 0 };
  /** Lines with a bad cell, whose rows are yet to come. */
  private readonly flawed = new Set<number | undefined>();

  noteNotice({ kind, line }: Notice): void {
    if (kind === 'bad-cell') this.flawed.add(line);
    if (kind !== 'bad-line') return;
    this.all.offered++;
    this.all.lost++;
  }

  noteRow(row: FileRow, line: number): void {
    const isFlawed = this.flawed.size > 0 && this.flawed.delete(line);
    this.all.offered++;
    if (this.hasTarget(row)) this.ofTarget.offered++;
    else if (isFlawed && this.isAboutTarget(row)) {
      this.ofTarget.offered++;
      this.ofTarget.lost++;
    }
  }

  noteWarning({ kind, event }: { kind: string; event?: unknown }): void {
    if (!dropsEvent(kind) && kind !== 'bad-row') return;
    this.all.lost++;
    if (event && this.hasTarget(event as FileRow)) this.ofTarget.lost++;
  }

  /** What to say if most of the rows, or of the target's values, were lost. */
  get fault(): string | undefined {
    const tally = [this.all, this.ofTarget].find(({ offered, lost }) => 2 * lost > offered);
    if (!tally) return undefined;
    const whole = tally === this.all ? count(tally.offered, 'row') : `${count(tally.offered, 'value')} of the target`;
    return `${tally.lost.toLocaleString('en')} of ${whole} could not be used`;
  }

  private isAboutTarget(row: FileRow): boolean {
    const { column, series } = this.wanted;
    return column !== undefined && (!series || row[series.column] === series.name);
  }

  private hasTarget(row: FileRow): boolean {
    return this.isAboutTarget(row) && row[this.wanted.column as string] !== null;
  }
}
