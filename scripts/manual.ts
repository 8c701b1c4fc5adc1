// Runs what the manual shows, for the tests and for `npm run docs:refresh`. In a `console` block, each command starts
// with `$ ` and the rest is its output. A `ts` block that starts with a comment like `// name.ts` is saved under that name.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];

export const textOf = (page: string): string => readFileSync(join(ROOT, page), 'utf8');

/** Its commands need a broker. */
export const KAFKA_GUIDE = 'docs/kafka.md';

/** The pages whose commands need only files. */
export const FILE_GUIDES = PAGES.filter((page) => page !== KAFKA_GUIDE && textOf(page).includes('```console'));

/** The topics that the Kafka guide creates: its input, its forecasts and its incidents. */
export const topicsOf = (guide: string): string[] => /--topics (\S+)/.exec(guide)?.[1].split(',') ?? [];

/** Stands in for npx, which would link this package into the user's cache. */
const NPX = `npx() { if [ "$1" = slants ]; then "$NODE" "$ROOT/dist/cli/main.js" "\${@:2}"; else "$NODE" --import tsx "\${@:2}"; fi; }`;

/** A reader's standard output is a terminal, where answers are text and records are not shown. Ours is a pipe. */
function asOnTerminal(command: string): string {
  const name = /npx slants (\w+)(?:[^|>]|2>)*$/.exec(command)?.[1];
  if (!name || command.includes('--format')) return command;
  if (name === 'forecast') return `${command} > /dev/null`;
  return ['ask', 'backtest', 'watch'].includes(name) ? `${command} --format text` : command;
}

/** A scratch folder in which the commands work as they do in the clone's root. */
export class Terminal {
  readonly folder: string;

  constructor(private readonly env: Record<string, string> = {}) {
    // Within the package, so that a program there can import it by name.
    mkdirSync(join(ROOT, '.cache'), { recursive: true });
    this.folder = mkdtempSync(join(ROOT, '.cache/manual-'));
    symlinkSync(join(ROOT, 'examples'), join(this.folder, 'examples'));
  }

  /** What a command prints: standard output, then standard error. It throws if the command fails. */
  run(command: string): string {
    const script = `set -o pipefail; ${NPX}; { ${command}; } 2> said.txt || { cat said.txt >&2; exit 1; }; cat said.txt`;
    const env = { ...process.env, ...this.env, ROOT, NODE: process.execPath };
    return execFileSync('bash', ['-c', script], { cwd: this.folder, env, encoding: 'utf8', maxBuffer: 1 << 28 });
  }

  /** The text with each `console` block as its commands print it today. */
  replay(text: string): string {
    for (const [, code, name] of text.matchAll(/```ts\n(\/\/ ([\w-]+\.ts)\n[^]*?)```/g))
      writeFileSync(join(this.folder, name), code);
    return text.replace(/(?<=```console\n)[^]*?(?=```)/g, (block) =>
      [...block.matchAll(/^\$ (.*)/gm)]
        .map(([line, command]) => `${line}\n${this.run(asOnTerminal(command))}`)
        .join(''),
    );
  }

  close(): void {
    rmSync(this.folder, { recursive: true });
  }
}
