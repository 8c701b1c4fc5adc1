// `npm run example:browser`: bundles the page and serves it on 127.0.0.1, at PORT or else the first free port from 8000.
import { fileURLToPath } from 'node:url';
import { context } from 'esbuild';

const folder = fileURLToPath(new URL('.', import.meta.url));
const bundler = await context({
  absWorkingDir: folder,
  entryPoints: ['app.ts', 'style.css'],
  outdir: 'built',
  bundle: true,
  write: false,
  // uPlot throws on loading if Intl rejects the browser's language, as with en-US@posix.
  define: { navigator: '{ "language": "en" }' },
});
await bundler.rebuild();

const wanted = process.env.PORT ? Number(process.env.PORT) : undefined;
const { port } = await bundler.serve({ host: '127.0.0.1', port: wanted, servedir: folder });
console.log(`Open http://127.0.0.1:${port}/ (Ctrl-C stops the server)`);
