import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const KAFKA_TESTS = ['test/connectors/kafka/**/*.test.ts', 'test/cli/kafka*.test.ts'];
/** These need a browser or the npm registry, run whole programs, or take many seconds. */
const SLOW_TESTS = [
  'test/package.test.ts',
  'test/cli/report/page.test.ts',
  'test/bench/programs.test.ts',
  'test/examples/*.test.ts',
  'test/guides.test.ts',
  'test/cli/monitoring.test.ts',
  'test/connectors/{prometheus,server}/*.test.ts',
  'test/cli/{ask,backtest,forecast,state,events,watch,recipes,commands,model-flags}.test.ts',
  'test/cli/report/content.test.ts',
  'test/operators/{restore,restore-members,finite,structure,explain-parts,causes,relearn,faults}.test.ts',
  'test/src/series/seasons.test.ts',
];

/** The files that take minutes start first, so that the run doesn't end with one core at work on one of them. */
const LONGEST = /\/(package|guides|exactly-once|outages|shared-cluster)\.test\.ts$/;
/** The quick project comes last, to fill the gaps. */
const rank = ({ moduleId, project }: TestSpecification) =>
  LONGEST.test(moduleId) ? 0 : project.name === 'main' ? 2 : 1;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // Vitest would take one worker for two cores. Many tests wait for a broker, so a third keeps both cores busy.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    sequence: { sequencer: LongestFirst },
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
