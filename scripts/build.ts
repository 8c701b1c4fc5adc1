// Compiles the package into a fresh dist/.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const bin = 'dist/cli/main.js';

rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
if (existsSync(bin)) chmodSync(bin, 0o755);

// The script and the style that go inside every HTML report.
buildSync({
  entryPoints: { page: 'cli/report/page/main.ts', style: 'cli/report/page/style.css' },
  outdir: 'dist/cli/report',
  bundle: true,
  minify: true,
  target: 'es2022',
});
process.exitCode = status ?? 1;
