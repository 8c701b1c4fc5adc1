// Finds Java, and fetches Apache Kafka's jars through Maven, once.
import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));
const JARS = join(CACHE, `kafka-${createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 8)}`);
const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
const LEAST_JAVA = 17;

/** What this machine lacks to run a broker, if anything. */
export function missingTool(): string | undefined {
  const version = /version "(\d+)/.exec(spawnSync('java', ['-version'], { encoding: 'utf8' }).stderr ?? '')?.[1];
  if (!(Number(version) >= LEAST_JAVA)) return `Java ${LEAST_JAVA} or later is not on the PATH`;
  if (!existsSync(JARS) && spawnSync('mvn', ['-version']).status !== 0) return 'Maven (mvn) is not on the PATH';
  return undefined;
}

/** The class path of Kafka's broker and Java clients. */
export async function kafkaClassPath(): Promise<string> {
  if (!existsSync(JARS)) await fetchJars();
  return join(JARS, '*');
}

async function fetchJars(): Promise<void> {
  console.error('Fetching Apache Kafka through Maven into .cache/ (45 MB, once)…');
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(`${JARS}-`);
  try {
    const flags = ['-B', '-q', '-f', POM, COPY, '-DincludeScope=runtime', `-DoutputDirectory=${partial}`];
    await promisify(execFile)('mvn', flags);
    renameSync(partial, JARS);
  } catch (error) {
    // Another process may have fetched them meanwhile.
    if (existsSync(JARS)) return;
    const { stdout, message } = error as Error & { stdout?: string };
    throw new Error(`Maven could not fetch Kafka:\n${stdout || message}`, { cause: error });
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}
