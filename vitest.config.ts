import { defineConfig } from 'vitest/config';

const KAFKA_TESTS = ['test/connectors/kafka/**/*.test.ts', 'test/cli/kafka*.test.ts'];
/** These need a browser or the npm registry, run whole programs, or take many seconds. */
const SLOW_TESTS = [
  'test/package.test.ts',
  'test/cli/report/page.test.ts',
  'test/bench/programs.test.ts',
  'test/examples/*.test.ts',
  'test/tutorial.test.ts',
  'test/cli/monitoring.test.ts',
  'test/connectors/prometheus/*.test.ts',
  'test/cli/{ask,backtest,forecast,state,events,watch,recipes,commands,model-flags}.test.ts',
  'test/cli/report/content.test.ts',
  'test/operators/{restore,restore-members,finite,structure,explain-parts,causes,relearn,faults}.test.ts',
  'test/src/series/seasons.test.ts',
];

export default defineConfig({
  test: {
    // Only there to end a hang: no test asserts on time.
    testTimeout: 180_000,
    hookTimeout: 600_000,
    expect: { requireAssertions: true },
    // `npm run test:quick` runs the first project. A broker is started only if a test of the last is to run.
    projects: [
      {
        extends: true,
        test: { name: 'main', include: ['test/**/*.test.ts'], exclude: [...KAFKA_TESTS, ...SLOW_TESTS] },
      },
      { extends: true, test: { name: 'slow', include: SLOW_TESTS } },
      {
        extends: true,
        test: { name: 'kafka', include: KAFKA_TESTS, globalSetup: 'test/connectors/kafka/support/global-setup.ts' },
      },
    ],
  },
});
