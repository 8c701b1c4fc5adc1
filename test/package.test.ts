// The package as others get it. Packing runs `prepare`, which rebuilds dist/, so it is done in a copy of the project.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { PAGES, textOf } from '../scripts/manual.js';
import { brokenLinks } from './support/links.js';
import { execute, ROOT } from './support/project.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const versionOf = (name) => JSON.parse(readFileSync(join(ROOT, 'node_modules', name, 'package.json'), 'utf8')).version;
let folder, copy, tarball, packed;
/** A project for each way of installing. */
const apps = {};

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'rx-slants-package-'));
  copy = join(folder, 'project');
  const { stdout } = await execute(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of stdout.split('\0'))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  const git = (...args) => execute(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
  await git('init', '--quiet');
  await git('add', '--all');
  await git('commit', '--quiet', '--no-gpg-sign', '--no-verify', '--message', 'Copy the project');

  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const { stdout: report } = await execute(copy, 'npm', 'pack', '--json', '--silent', '--pack-destination', folder);
  [packed] = JSON.parse(report);
  tarball = join(folder, packed.filename);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe('the tarball', () => {
  it('holds the build, the manual and its examples, and nothing else', () => {
    const paths = packed.files.map(({ path }) => path);
    expect(paths).toContain('LICENSE');
    const belongs =
      /^(dist\/(src|operators|connectors|cli|cjs)\/|docs\/|examples\/|(package\.json|(bench\/)?README\.md|CHANGELOG\.md|LICENSE)$)/;
    expect(paths.filter((path) => !belongs.test(path))).toEqual([]);
  });

  it('has the examples that the manual uses, and they need neither the sources nor a project of modules', () => {
    const paths = packed.files.map(({ path }) => path);
    const used = PAGES.flatMap((page) => textOf(page).match(/examples\/[\w/-]+\.\w+/g) ?? []);
    expect(used).toContain('examples/kafka/send-file.ts');
    expect(used.filter((path) => !paths.includes(path))).toEqual([]);
    for (const path of paths.filter((path) => /^examples\/.*\.ts$/.test(path))) {
      expect(textOf(path), path).not.toContain("from '../");
      // As tsx does in what `npm init` makes. It refuses an await at the top level.
      expect(() => transformSync(textOf(path), { loader: 'ts', format: 'cjs' }), path).not.toThrow();
    }
  });

  it('passes publint', async () => {
    const { buffer } = new Uint8Array(readFileSync(tarball));
    const { messages, pkg } = await publint({ pack: { tarball: buffer }, level: 'warning' });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });
});

const USE = `
const entries = [core.createForecaster, files.fileSource, kafka.kafkaSource, prometheus.prometheusSource, server.liveServer].map((value) => typeof value);
rxjs.from([3, 5, 4]).pipe(main.slants(), rxjs.last()).subscribe(({ predicted }) => {
  console.log(JSON.stringify({ predicted, entries, shared: main.modelState === core.modelState }));
});`;
const ENTRIES = {
  rxjs: 'rxjs',
  main: 'rx-slants',
  core: 'rx-slants/core',
  files: 'rx-slants/files',
  kafka: 'rx-slants/kafka',
  prometheus: 'rx-slants/prometheus',
  server: 'rx-slants/server',
};
const program = (load) => Object.entries(ENTRIES).map(load).join('\n') + USE;
const IMPORTING = program(([name, entry]) => `import * as ${name} from '${entry}';`);
const REQUIRING = program(([name, entry]) => `const ${name} = require('${entry}');`);
const TYPED = `${IMPORTING}
// @ts-expect-error: the target is misspelt
rxjs.of({ load: 1 }).pipe(main.slants({ target: 'lode' }));`;

const USED = { predicted: 5, entries: Array(5).fill('function'), shared: true };

const install = (app, ...packages) =>
  execute(app, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);

/** A new CommonJS project that has this package. */
async function appWith(source) {
  const app = join(mkdtempSync(join(folder, 'user-')), 'app');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  await install(app, source);
  return app;
}

describe.each([
  ['the tarball', () => tarball],
  ['a git URL', () => `git+${pathToFileURL(copy)}`],
])('installed from %s', (way, source) => {
  let app;
  beforeAll(async () => {
    app = apps[way] = await appWith(source());
  });

  it('every link of its manual leads somewhere', () => {
    const pages = packed.files.map(({ path }) => path).filter((path) => path.endsWith('.md'));
    expect(pages).toContain('docs/forecasting.md');
    expect(brokenLinks(join(app, 'node_modules/rx-slants'), pages)).toEqual([]);
  });

  it.each([
    ['import', 'use.mjs', IMPORTING],
    ['require', 'use.cjs', REQUIRING],
  ])('every entry loads by %s, and forecasts', async (_, name, text) => {
    writeFileSync(join(app, name), text);
    const { stdout } = await execute(app, process.execPath, name);
    expect(JSON.parse(stdout)).toEqual(USED);
  });

  it('has the slants command, which forecasts a file and writes its report', async () => {
    const slants = (...args) => execute(app, join(app, 'node_modules/.bin/slants'), ...args);
    expect((await slants('--version')).stdout).toContain(manifest.version);
    writeFileSync(join(app, 'rows.csv'), (await slants('simulate', 'stationary', '--rows', '100')).stdout);
    const { stdout } = await slants('forecast', 'rows.csv', '--target', 'x2', '--report', 'report.html');
    expect(JSON.parse(stdout.trim().split('\n').at(-1))).toMatchObject({ index: 99, predicted: expect.any(Number) });
    expect(readFileSync(join(app, 'report.html'), 'utf8')).toContain('<script');
  });
});

describe("in a user's tools", () => {
  let app;
  const node = (...args) => execute(app, process.execPath, ...args);
  beforeAll(async () => {
    app = apps['the tarball'] ?? (await appWith(tarball));
    await install(app, `@types/node@${versionOf('@types/node')}`, 'jest@30');
    cpSync(join(ROOT, 'test/fixtures/package'), app, { recursive: true });
  });

  it.each([
    ['nodenext', 'mts', []],
    ['node16', 'ts', []],
    // The resolution that `commonjs` implied before TypeScript 6, which reads no `exports`.
    ['commonjs', 'ts', ['--moduleResolution', 'node10', '--ignoreDeprecations', '6.0']],
  ])('TypeScript with module %s has every entry, typed', async (module, extension, more) => {
    writeFileSync(join(app, `typed.${extension}`), TYPED);
    const flags = ['--strict', '--target', 'es2022', '--types', 'node', '--module', module, '--outDir', module];
    await node(join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...more, `typed.${extension}`);
    const { stdout } = await node(join(module, `typed.${extension.replace('ts', 'js')}`));
    expect(JSON.parse(stdout)).toEqual(USED);
  });

  it('Jest runs it with no configuration', async () => {
    const { stdout } = await node('node_modules/jest/bin/jest.js', '--json');
    expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 3, numFailedTests: 0 });
  });

  it('Node gives import and require one copy', async () => {
    expect(JSON.parse((await node('two-copies.mjs')).stdout)).toMatchObject({ copies: 1 });
  });

  it('two copies share origins, errors, states, stages and records', async () => {
    const { stdout } = await node('--no-experimental-require-module', 'two-copies.mjs');
    const { copies, ...shared } = JSON.parse(stdout);
    expect(copies).toBe(2);
    expect(shared).toEqual({ origin: 'row 99', errors: true, state: true, stages: true, records: true });
  });
});
