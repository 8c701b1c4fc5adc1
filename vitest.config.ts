import { defineConfig } from 'vitest/config';

const KAFKA_TESTS = ['test/connectors/kafka/**/*.test.ts', 'test/cli/kafka*.test.ts'];

export default defineConfig({
  test: {
    // Only there to end a hang: no test asserts on time.
    testTimeout: 180_000,
    hookTimeout: 600_000,
    expect: { requireAssertions: true },
    // A broker is started only if a test of the second project is to run.
    projects: [
      { extends: true, test: { name: 'main', include: ['test/**/*.test.ts'], exclude: KAFKA_TESTS } },
      {
        extends: true,
        test: { name: 'kafka', include: KAFKA_TESTS, globalSetup: 'test/connectors/kafka/support/global-setup.ts' },
      },
    ],
  },
});
