import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Why a run has to end before its input does: a signal, or a reader that has gone. */
export class Stop {
  cause?: (typeof SIGNALS)[number] | 'closed-pipe';
  private readonly controller = new AbortController();
  /** Aborted when the run has to end. */
  readonly signal = this.controller.signal;
  private readonly onSignal = (name: (typeof SIGNALS)[number]): void => this.request(name);

  /** A repeated signal changes nothing: npx passes on the Ctrl-C that the terminal has already sent. */
  constructor() {
    for (const name of SIGNALS) process.on(name, this.onSignal);
  }

  /** Lets a signal end the process at once again, when there is nothing left to save. */
  release(): void {
    for (const name of SIGNALS) process.off(name, this.onSignal);
  }

  get interrupted(): boolean {
    return this.cause !== undefined && this.cause !== 'closed-pipe';
  }

  /** As a shell reports a process that the signal has ended. */
  get exitCode(): number {
    return this.cause && this.cause !== 'closed-pipe' ? 128 + constants.signals[this.cause] : 0;
  }

  request(cause: NonNullable<Stop['cause']>): void {
    // Ctrl-C ends the reader too, and either may be noticed first.
    if (!this.interrupted) this.cause = cause;
    this.controller.abort();
  }

  /** Waits for `work`, unless the run has to end first. */
  during(work: Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.signal.aborted) resolve(undefined);
      this.signal.addEventListener('abort', resolve);
      work.then(resolve, reject).finally(() => this.signal.removeEventListener('abort', resolve));
    });
  }
}
