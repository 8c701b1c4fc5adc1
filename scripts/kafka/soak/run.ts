// `npm run soak:kafka`: seeded random faults strike three local brokers and several `slants kafka` workers while rows
// flow. Then the committed output, read by Kafka's Java consumer, must be the file run's. The seed fixes the rows and
// the faults, though not the instants at which they strike.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { startCluster } from '../broker.js';
import { count } from '../flags.js';
import { javaConsume } from '../java.js';
import { compare, fileRun } from './compare.js';
import { type Fault, planFaults } from './faults.js';
import { BROKERS, Site, TOPICS } from './site.js';

/** A dead broker is noticed sooner than by default, so that more faults fit in the time. */
const SETTINGS = { 'broker.session.timeout.ms': 6000, 'broker.heartbeat.interval.ms': 1000 };
/** Past the time for faults, the run has this long to catch up and compare. */
const CLOSING_MINUTES = 10;

const { faults, minutes, seed, compacted } = new Command('npm run soak:kafka --')
  .description('Run random faults on three local brokers and several workers, and check the output.')
  .option('--faults <n>', 'how many faults', count, 200)
  .option('--minutes <n>', 'start no fault after this long', count, 60)
  .option('--seed <n>', 'picks the rows and the faults', count, 1)
  .option('--compacted', 'compact the input topic')
  .parse()
  .opts<{ faults: number; minutes: number; seed: number; compacted?: boolean }>();

const folder = mkdtempSync(join(tmpdir(), 'slants-soak-'));
const startedAt = performance.now();
const elapsed = (): number => (performance.now() - startedAt) / 60_000;
const survived = new Map<string, number>();
let total = 0;

/** The brokers and the workers end with this process. */
function fail(reason: unknown): never {
  console.error(`FAILED after ${total} faults: ${reason instanceof Error ? reason.message : String(reason)}`);
  console.error(`The workers' logs are in ${folder}.`);
  process.exit(1);
}

async function strike(site: Site, plan: Fault[]): Promise<void> {
  for (const { kind, strike } of plan) {
    if (elapsed() > minutes) return;
    const what = await strike(site);
    await site.flowing();
    survived.set(kind, (survived.get(kind) ?? 0) + 1);
    console.log(`${new Date().toISOString()} ${++total}: ${what}`);
  }
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => fail(`stopped by ${signal}`));
setTimeout(() => fail('it ran out of time'), (minutes + CLOSING_MINUTES) * 60_000);

try {
  console.log(`Seed ${seed}. Logs are in ${folder}.`);
  const cluster = await startCluster({ nodes: BROKERS, settings: SETTINGS });
  const site = new Site(cluster, folder, { seed, compacted }, fail);
  await site.start();
  const plan = planFaults(faults, seed);
  // The workers' faults and the cluster's overlap.
  const on = (target: Fault['target']): Fault[] => plan.filter((fault) => fault.target === target);
  await Promise.all([strike(site, on('workers')), strike(site, on('cluster'))]);
  await site.finish();

  const written = await javaConsume(cluster.brokers, TOPICS.to);
  const { lost, repeated, different } = compare(await fileRun(site.sent), written);
  console.log([...survived].map(([kind, times]) => `${kind}: ${times}`).join(', '));
  console.log(
    `${total} faults in ${Math.round(elapsed())} minutes. ${site.sent.length} rows, ${written.length} records: ` +
      `${lost} lost, ${repeated} repeated, ${different} different.`,
  );
  if (lost + repeated + different > 0) fail("the output is not the file run's");
  if (total < faults) fail(`the output is right, but only ${total} of ${faults} faults fitted in ${minutes} minutes`);
  rmSync(folder, { recursive: true });
  process.exit(0);
} catch (error) {
  fail(error);
}
