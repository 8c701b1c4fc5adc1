import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../../src/simulate.js';
import { leaders, moveLeaders, setQuota } from '../admin.js';
import { BROKERS, type Site, TOPICS } from './site.js';
import { SESSION_MS } from './workers.js';

/** The command's client id. */
const CLIENT_ID = 'slants';
const [FEWEST_WORKERS, MOST_WORKERS] = [2, 4];

/** Draws a whole number from `least` to `most`. */
type Draw = (least: number, most: number) => number;
/** Brings the fault about, and ends it. Resolves with what it did. */
type Strike = (site: Site, draw: Draw) => Promise<string>;

export interface Fault {
  kind: string;
  target: 'workers' | 'cluster';
  strike(site: Site): Promise<string>;
}

const endWorker =
  (signal: 'SIGKILL' | 'SIGTERM'): Strike =>
  async ({ workers }, draw) => {
    const worker = workers.pick(draw(0, MOST_WORKERS ** 4));
    await worker.end(signal);
    if (workers.size < FEWEST_WORKERS) workers.add();
    return `${signal} to worker ${worker.id}`;
  };

/** About half of the freezes outlast the session, so that the worker wakes to find its partitions taken. */
const freezeWorker: Strike = async ({ workers }, draw) => {
  const [worker, milliseconds] = [workers.pick(draw(0, MOST_WORKERS ** 4)), draw(500, 2 * SESSION_MS)];
  await worker.freeze(milliseconds);
  return `worker ${worker.id} frozen for ${milliseconds} ms`;
};

const join: Strike = async ({ workers }) => {
  if (workers.size >= MOST_WORKERS) await workers.pick(0).end('SIGTERM');
  const worker = workers.add();
  await worker.assigned;
  return `worker ${worker.id} joined`;
};

const restartBroker =
  (signal: 'SIGKILL' | 'SIGTERM'): Strike =>
  async (site, draw) => {
    const node = site.cluster.nodes[draw(0, BROKERS - 1)];
    await node.kill(signal);
    await site.flowing();
    await node.start();
    await site.inSync();
    return `broker ${node.id} restarted after ${signal}`;
  };

const freezeBroker: Strike = async (site, draw) => {
  const [node, milliseconds] = [site.cluster.nodes[draw(0, BROKERS - 1)], draw(1000, 12_000)];
  node.signal('SIGSTOP');
  await sleep(milliseconds);
  node.signal('SIGCONT');
  await site.inSync();
  return `broker ${node.id} frozen for ${milliseconds} ms`;
};

/** Moving the leaders of Kafka's own two topics moves the coordinators. */
const moveTopic: Strike = async (site, draw) => {
  const { brokers } = site.cluster;
  const topics = [...Object.values(TOPICS), '__consumer_offsets', '__transaction_state'];
  const topic = topics[draw(0, topics.length - 1)];
  const firsts = (await leaders(brokers, topic)).map((leader) => (leader + draw(1, BROKERS - 1)) % BROKERS);
  const replicas = firsts.map((first) => brokers.map((_, i) => (first + i) % BROKERS));
  await site.until(`the leaders of ${topic} to move`, async () => {
    await moveLeaders(brokers, topic, replicas);
    return String(await leaders(brokers, topic)) === String(firsts);
  });
  return `the leaders of ${topic} moved`;
};

/** The rates, in bytes a second on each broker, are around and below what the workers need. */
const quota =
  (which: 'produce' | 'fetch', least: number, most: number): Strike =>
  async ({ cluster: { brokers } }, draw) => {
    const [rate, milliseconds] = [draw(least, most), draw(4000, 12_000)];
    await setQuota(brokers, CLIENT_ID, { [which]: rate });
    await sleep(milliseconds);
    await setQuota(brokers, CLIENT_ID, {});
    return `a ${which} quota of ${rate} bytes a second for ${milliseconds} ms`;
  };

/** Each with its share of the faults. The cluster's take longer, so there are fewer of them. */
const KINDS: [kind: string, target: Fault['target'], share: number, strike: Strike][] = [
  ['worker kills', 'workers', 8, endWorker('SIGKILL')],
  ['worker stops', 'workers', 3, endWorker('SIGTERM')],
  ['worker freezes', 'workers', 7, freezeWorker],
  ['joins', 'workers', 7, join],
  ['broker kills', 'cluster', 2, restartBroker('SIGKILL')],
  ['broker restarts', 'cluster', 1, restartBroker('SIGTERM')],
  ['broker freezes', 'cluster', 2, freezeBroker],
  ['leader moves', 'cluster', 6, moveTopic],
  ['produce quotas', 'cluster', 2, quota('produce', 12_000, 25_000)],
  ['fetch quotas', 'cluster', 2, quota('fetch', 500, 5000)],
];

function seededDraw(seed: number): Draw {
  const random = seededRandom(seed);
  return (least, most) => least + Math.floor(random.uniform() * (most - least + 1));
}

/** Kinds are dealt from shuffled packs, so that every long run has them all. */
export function planFaults(count: number, seed: number): Fault[] {
  const draw = seededDraw(seed);
  let pack: typeof KINDS = [];
  return Array.from({ length: count }, () => {
    if (pack.length === 0) pack = KINDS.flatMap((kind) => new Array(kind[2]).fill(kind));
    const [[kind, target, , strike]] = pack.splice(draw(0, pack.length - 1), 1);
    const own = seededDraw(draw(1, 2 ** 30));
    return { kind, target, strike: (site) => sleep(own(0, 1000)).then(() => strike(site, own)) };
  });
}
