// `npm start`: forecasts a week of Seattle's nightly lows from NOAA's daily weather of 2012 to 2015.
// The report goes to seattle.html, or to the path given: `npm start -- elsewhere.html`.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const require = createRequire(import.meta.url);
const command = join(dirname(require.resolve('rx-slants/package.json')), 'dist/cli/main.js');
const weather = relative('.', join(dirname(require.resolve('vega-datasets')), '../data/seattle-weather.csv'));
const report = process.argv[2] ?? 'seattle.html';
const args = ['forecast', weather, '--target', 'temp_min', '--lags', '3', '--horizon', '7', '--report', report];

console.log(`$ slants ${args.join(' ')}\n`);
// The summary comes on standard error. The records, one for each day, are not wanted here.
const { status } = spawnSync(process.execPath, [command, ...args], { stdio: ['ignore', 'ignore', 'inherit'] });
if (status === 0) console.log(`\nOpen the report in a browser: ${pathToFileURL(resolve(report)).href}`);
process.exitCode = status ?? 1;
