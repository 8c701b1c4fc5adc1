import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';

const require = createRequire(import.meta.url);
const { CompressionCodecs, CompressionTypes } = kafkajs;

/** Each is loaded when the first batch needs it, so a platform without lz4's binary can still read the others. */
const CODECS = {
  [CompressionTypes.Snappy]: () => require('kafkajs-snappy')(),
  [CompressionTypes.LZ4]: () => new (require('@2l/kafkajs-lz4'))().codec(),
  [CompressionTypes.ZSTD]: () => ({
    compress: () => Promise.reject(new TypeError('rx-slants can read zstd, but not write it.')),
    decompress: async (bytes: Buffer) => Buffer.from((require('fzstd') as typeof import('fzstd')).decompress(bytes)),
  }),
};

let registered = false;

/** Teaches kafkajs the compressions that it lacks. A codec that the user has registered stays. */
export function registerCodecs(): void {
  if (registered) return;
  registered = true;
  for (const type of [CompressionTypes.Snappy, CompressionTypes.LZ4, CompressionTypes.ZSTD] as const) {
    try {
      CompressionCodecs[type]();
    } catch {
      CompressionCodecs[type] = CODECS[type];
    }
  }
}
