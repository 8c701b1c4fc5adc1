// Runs the commands that docs/tutorial.md and docs/questions.md show, for the tests and for `npm run docs:refresh`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const TUTORIAL = join(ROOT, 'docs/tutorial.md');
export const QUESTIONS = join(ROOT, 'docs/questions.md');
const TOPIC_STEP = /^(?=## .*A topic$)/m;

/** Stands in for npx, which would link this package into the user's cache. Answers come as they do on a terminal. */
const NPX = `npx() { case "$2" in ask | backtest) set -- "$1" "$2" --format text "\${@:3}" ;; esac; if [ "$1" = slants ]; then "$NODE" "$ROOT/dist/cli/main.js" "\${@:2}"; else "$NODE" --import tsx "\${@:2}"; fi; }`;

/** The steps that need only files, and the one that needs a broker. */
export function tutorialParts(): { files: string; topic: string } {
  const [files, topic] = readFileSync(TUTORIAL, 'utf8').split(TOPIC_STEP);
  return { files, topic };
}

/** A scratch folder in which the commands work as they do in the clone's root. */
export class Terminal {
  readonly folder: string;

  constructor(private readonly env: Record<string, string> = {}) {
    // Within the package, so that a program there can import it by name.
    mkdirSync(join(ROOT, '.cache'), { recursive: true });
    this.folder = mkdtempSync(join(ROOT, '.cache/tutorial-'));
    symlinkSync(join(ROOT, 'examples'), join(this.folder, 'examples'));
  }

  /** What a command prints: standard output, then standard error. It throws if the command fails. */
  run(command: string): string {
    const script = `set -o pipefail; ${NPX}; { ${command}; } 2> said.txt || { cat said.txt >&2; exit 1; }; cat said.txt`;
    const env = { ...process.env, ...this.env, ROOT, NODE: process.execPath };
    return execFileSync('bash', ['-c', script], { cwd: this.folder, env, encoding: 'utf8', maxBuffer: 1 << 28 });
  }

  /** The text with each `console` block as its commands print it today. Programs are saved under the names given. */
  replay(text: string): string {
    for (const [, name, code] of text.matchAll(/Save this as `(.+)`:\s+```ts\n([^]*?)```/g))
      writeFileSync(join(this.folder, name), code);
    return text.replace(/(?<=```console\n)[^]*?(?=```)/g, (block) =>
      [...block.matchAll(/^\$ (.*)/gm)].map(([line, command]) => `${line}\n${this.run(command)}`).join(''),
    );
  }

  close(): void {
    rmSync(this.folder, { recursive: true });
  }
}
