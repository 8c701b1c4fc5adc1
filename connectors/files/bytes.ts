import { constants, createReadStream, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { pipeline, Readable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { createGunzip } from 'node:zlib';
import { FileError, type Reading } from './reading.js';

/** A file or a stream, open for reading. */
export interface Input {
  stream: Readable;
  /** The size of a regular file. Anything else is a live feed, whose next line may be long in coming. */
  size?: number;
  bytesRead: number;
  gzipped?: boolean;
}

/** A system error in plain words, without the call and the path. */
export function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return 'syscall' in (error as object) ? (getSystemErrorMap().get(errno)?.[1] ?? message) : message;
}

export function openInput(source: string | Readable, reading: Reading): Input {
  if (typeof source !== 'string') return { stream: source, bytesRead: 0 };
  try {
    const stats = statSync(source);
    if (stats.isDirectory()) throw new Error('it is a folder');
    // Neither opening nor reading a named pipe may block, or the wait for its writer could not be ended.
    const fd = openSync(source, constants.O_RDONLY | (stats.isFIFO() ? constants.O_NONBLOCK : 0));
    const stream = stats.isFIFO() ? new Socket({ fd, writable: false }) : createReadStream('', { fd });
    return { stream, size: stats.isFile() ? stats.size : undefined, bytesRead: 0 };
  } catch (error) {
    throw reading.error('content', `can't be read: ${reasonOf(error)}`);
  }
}

/** The first chunk, which has at least the bytes that tell formats apart, and all chunks from the start. */
export async function peek(
  source: AsyncGenerator<Buffer>,
  signatures: string[] = [],
): Promise<[Buffer, AsyncGenerator<Buffer>]> {
  let head: Buffer = Buffer.alloc(0);
  const mayStart = (signature: string): boolean =>
    head.length < signature.length && signature.startsWith(head.toString('latin1'));
  // The marks of UTF-16 and UTF-32 start alike.
  while (head.length < (head[0] === 0xff || head[0] === 0 ? 4 : 2) || signatures.some(mayStart)) {
    const { done, value } = await source.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield head;
    yield* source;
  }
  return [head, all()];
}

const CHUNK = 65_536;

async function* counted(input: Input): AsyncGenerator<Buffer> {
  for await (const chunk of input.stream) {
    const bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
    for (let at = 0; at < bytes.length; at += CHUNK) {
      input.bytesRead += Math.min(CHUNK, bytes.length - at);
      yield bytes.subarray(at, at + CHUNK);
    }
  }
}

/** The input's bytes, unpacked if they are gzipped. Nothing is read until it is asked for. */
export async function* readBytes(input: Input, reading: Reading): AsyncGenerator<Buffer> {
  try {
    const [head, chunks] = await peek(counted(input));
    if (head[0] !== 0x1f || head[1] !== 0x8b) return yield* chunks;
    input.gzipped = true;
    // An error in the pipeline reaches this loop through the last stream.
    yield* pipeline(Readable.from(chunks, { objectMode: false }), createGunzip(), () => {});
  } catch (error) {
    if (error instanceof FileError) throw error;
    const damaged = (error as NodeJS.ErrnoException).code?.startsWith?.('Z_');
    const cause = damaged ? 'the gzip data is damaged or cut short' : "can't be read";
    throw reading.error('content', `${cause}: ${reasonOf(error)}`);
  }
}
