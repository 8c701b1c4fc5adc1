// Compiles the package into a fresh dist/. With --quick it checks no types, and makes only what the command needs.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type BuildOptions, buildSync } from 'esbuild';

const LIBRARY = ['src', 'operators', 'connectors'];
const PAGE = join('cli', 'report', 'page');
const LIVE_PAGE = join('cli', 'live-page');

const sourcesIn = (folders: string[]): string[] =>
  folders
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.ts') && !path.startsWith(PAGE) && !path.startsWith(LIVE_PAGE));

function transpile(entryPoints: string[], options: BuildOptions): void {
  buildSync({ entryPoints, outbase: '.', platform: 'node', target: 'es2023', ...options });
}

function compile(): void {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** The library again, for loaders that can't require a module, such as Jest's. Node's own `require` gets the modules. */
function addCommonJs(): void {
  const sources = sourcesIn(LIBRARY);
  transpile(sources, {
    outdir: 'dist/cjs',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    // Its one use is in createRequire, which takes a path as well.
    define: { 'import.meta.url': '__filename' },
  });
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
  for (const types of sources.map((path) => path.replace(/\.ts$/, '.d.ts')))
    copyFileSync(join('dist', types), join('dist/cjs', types));
}

rmSync('dist', { recursive: true, force: true });
if (process.argv.includes('--quick')) {
  transpile(sourcesIn([...LIBRARY, 'cli']), { outdir: 'dist', format: 'esm' });
} else {
  compile();
  addCommonJs();
}
chmodSync('dist/cli/main.js', 0o755);

// The script and the style that go inside every HTML report.
buildSync({
  entryPoints: { page: join(PAGE, 'main.ts'), style: join(PAGE, 'style.css') },
  outdir: 'dist/cli/report',
  bundle: true,
  minify: true,
  target: 'es2022',
});

// The files of the live page, which connectors/server sends.
buildSync({
  entryPoints: [
    { in: join(LIVE_PAGE, 'main.ts'), out: 'page' },
    { in: join(LIVE_PAGE, 'page.css'), out: 'page' },
  ],
  outdir: join('dist', LIVE_PAGE),
  bundle: true,
  minify: true,
  target: 'es2022',
  banner: { js: `/* uPlot: ${readFileSync(createRequire(import.meta.url).resolve('uplot/LICENSE'), 'utf8')}*/` },
  // uPlot throws on loading if Intl rejects the browser's language, as with en-US@posix.
  define: { navigator: '{ "language": "en" }' },
});
copyFileSync(join(LIVE_PAGE, 'index.html'), join('dist', LIVE_PAGE, 'index.html'));
