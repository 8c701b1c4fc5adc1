// Loaded into the command that is measured. It answers each message with the processor time and the memory so far.
export interface Usage {
  cpuSeconds: number;
  /** In bytes: the heap and the buffers after a collection, and all that is resident. */
  live: number;
  resident: number;
}

process.on('message', () => {
  const { user, system } = process.cpuUsage();
  // Buffers are freed a collection late.
  for (let i = 0; i < 2; i++) globalThis.gc?.();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  process.send?.({ cpuSeconds: (user + system) / 1e6, live: heapUsed + arrayBuffers, resident: rss } satisfies Usage);
});
