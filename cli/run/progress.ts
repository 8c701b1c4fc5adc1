import type { SingleBar } from 'cli-progress';
import type { Table } from '../../connectors/files/table.js';
import { count, markLine } from '../output/terminal.js';

/** A run that ends sooner shows no bar. */
const DELAY_MS = 400;

/** A progress bar for a long file, or a count of rows for a live feed. Only a terminal gets one. */
export class Progress {
  private readonly started = performance.now();
  private bar?: SingleBar;
  private stopped = false;

  constructor(
    private readonly input: Table['input'],
    private readonly shown: boolean,
  ) {}

  async update(rows: number, bytes: number): Promise<void> {
    if (!this.shown || this.stopped || performance.now() - this.started < DELAY_MS) return;
    const payload = { rows: count(rows, 'row') };
    if (this.bar) return this.bar.update(bytes, payload);
    const { size } = this.input;
    const { SingleBar, Presets } = (await import('cli-progress')).default;
    const format = size === undefined ? '{rows} so far' : '{bar} {percentage}%  {rows}  {eta_formatted} left';
    const options = { format, barsize: 30, clearOnComplete: true, linewrap: true, forceRedraw: true, etaBuffer: 100 };
    this.bar = new SingleBar(options, Presets.shades_classic);
    this.bar.start(size ?? Infinity, bytes, payload);
    markLine(true);
  }

  stop(): void {
    this.stopped = true;
    this.bar?.stop();
    markLine(false);
  }
}
