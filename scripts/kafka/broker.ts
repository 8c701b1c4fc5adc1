// Runs real Apache Kafka brokers on 127.0.0.1, with their data in a temporary folder.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { kafkaClassPath, missingTool } from './jars.js';

const HOST = '127.0.0.1';
const JVM = ['-Xmx400m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];
const KEPT_LOG = 4000;

type Settings = Record<string, string | number | boolean>;

interface ClusterOptions {
  nodes?: number;
  /** How many of the nodes, from the first, are controllers too. All by default. */
  controllers?: number;
  /** Of the first node. A free one by default. */
  port?: number;
  /** Adds a listener named SECURE that speaks this protocol. */
  secure?: 'SASL_PLAINTEXT' | 'SASL_SSL' | 'SSL';
  settings?: Settings;
  /** More flags for `kafka-storage format`, such as `--add-scram`. */
  formatFlags?: string[];
  /** A folder of classes that the settings name. */
  plugins?: string;
}

export interface LocalCluster {
  brokers: string[];
  nodes: Broker[];
  /** Ends every node and deletes the data. */
  stop(): Promise<void>;
}

class Broker {
  private child?: ChildProcess;

  constructor(
    readonly id: number,
    readonly address: string,
    readonly secureAddress: string,
    /** Where its logs are. */
    readonly folder: string,
    private readonly javaArguments: string[],
  ) {}

  /** Resolves once the node takes requests. */
  start(): Promise<void> {
    const child = spawn('java', this.javaArguments, { stdio: ['ignore', 'ignore', 'pipe'] });
    this.child = child;
    let log = '';
    return new Promise((resolve, reject) => {
      child.stderr.setEncoding('utf8').on('data', (text: string) => {
        if ((log + text).includes('Kafka Server started')) resolve();
        log = (log + text).slice(-KEPT_LOG);
      });
      child.on('error', reject).on('close', () => reject(new Error(`Kafka did not start on ${this.address}:\n${log}`)));
    });
  }

  /** SIGSTOP freezes the node, and SIGCONT thaws it. */
  signal(name: 'SIGSTOP' | 'SIGCONT'): void {
    this.child?.kill(name);
  }

  /** Ends the node and keeps its data, so that `start` brings it back. */
  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    if (this.child?.kill(signal)) await once(this.child, 'exit');
  }
}

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Small, quick to start, and quick to rebalance and to compact. */
function commonSettings(nodes: number): Settings {
  const inSync = Math.min(nodes, 2);
  return {
    'controller.listener.names': 'CONTROLLER',
    'inter.broker.listener.name': 'PLAINTEXT',
    'default.replication.factor': nodes,
    'min.insync.replicas': inSync,
    'offsets.topic.replication.factor': nodes,
    'offsets.topic.num.partitions': nodes,
    'transaction.state.log.replication.factor': nodes,
    'transaction.state.log.min.isr': inSync,
    'transaction.state.log.num.partitions': nodes,
    'share.coordinator.state.topic.replication.factor': nodes,
    'share.coordinator.state.topic.min.isr': inSync,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 1000,
    'log.cleaner.dedupe.buffer.size': 8 << 20,
    'log.cleaner.backoff.ms': 500,
    'log.index.size.max.bytes': 1 << 20,
  };
}

export async function startCluster(options: ClusterOptions = {}): Promise<LocalCluster> {
  const { nodes: count = 1, controllers = count, secure, formatFlags = [], plugins } = options;
  const missing = missingTool();
  if (missing) throw new Error(`A local Kafka can't start: ${missing}.`);
  const java = [...JVM, '-cp', [await kafkaClassPath(), plugins].filter(Boolean).join(delimiter)];
  const folder = mkdtempSync(join(tmpdir(), 'slants-kafka-'));
  const ports = await freePorts(3 * count);
  ports[0] = options.port ?? ports[0];
  const address = (id: number, listener: number): string => `${HOST}:${ports[3 * id + listener]}`;
  const file = (id: number): string => join(folder, `${id}.properties`);
  const ids = Array.from({ length: count }, (_, id) => id);

  const nodes = ids.map((id) => {
    const listeners = `PLAINTEXT://${address(id, 0)}${secure ? `,SECURE://${address(id, 2)}` : ''}`;
    const [votes, data] = [id < controllers, join(folder, `data-${id}`)];
    const settings = {
      ...commonSettings(count),
      'process.roles': votes ? 'broker,controller' : 'broker',
      'node.id': id,
      'log.dirs': data,
      'controller.quorum.voters': ids
        .slice(0, controllers)
        .map((voter) => `${voter}@${address(voter, 1)}`)
        .join(),
      listeners: votes ? `${listeners},CONTROLLER://${address(id, 1)}` : listeners,
      'advertised.listeners': listeners,
      'listener.security.protocol.map': `PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SECURE:${secure ?? 'PLAINTEXT'}`,
      ...options.settings,
    };
    const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(file(id), lines.join(''));
    return new Broker(id, address(id, 0), address(id, 2), data, [...java, 'kafka.Kafka', file(id)]);
  });

  const killAll = (): Promise<unknown> => Promise.all(nodes.map((node) => node.kill()));
  const removeData = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const onExit = (): void => {
    void killAll();
    removeData();
  };
  const stop = async (): Promise<void> => {
    await killAll();
    process.off('exit', onExit);
    removeData();
  };
  process.on('exit', onExit);

  const format = [
    ...java,
    'kafka.tools.StorageTool',
    'format',
    `--cluster-id=${randomBytes(16).toString('base64url')}`,
  ];
  try {
    await Promise.all(ids.map((id) => promisify(execFile)('java', [...format, '--config', file(id), ...formatFlags])));
    await Promise.all(nodes.map((node) => node.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { brokers: nodes.map((node) => node.address), nodes, stop };
}
