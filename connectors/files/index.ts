export { fileSink, type WriteOptions } from './file-sink.js';
export { fileSource } from './file-source.js';
export { holdSource } from './flow.js';
export { FileError, type Notice, type ReadOptions } from './reading.js';
export type { FileRow } from './row-builder.js';
