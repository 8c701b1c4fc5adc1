import type { Writable } from 'node:stream';

const BATCH_CHARACTERS = 65_536;

/** Gathers lines, and hands them to a stream in few writes. */
export class BatchWriter {
  private text = '';
  private written: Promise<void> = Promise.resolve();

  constructor(private readonly stream: Writable) {}

  get full(): boolean {
    return this.text.length >= BATCH_CHARACTERS;
  }

  add(text: string): void {
    this.text += text;
  }

  /** Resolves when the stream has taken everything so far, and rejects if it has failed. */
  flush(): Promise<void> {
    const { text } = this;
    if (text === '') return this.written;
    this.text = '';
    return (this.written = new Promise((resolve, reject) => {
      this.stream.write(text, (error) => (error ? reject(error) : resolve()));
    }));
  }
}
