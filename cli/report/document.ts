import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { type Content, html, trusted } from './markup.js';

const { resolve } = createRequire(import.meta.url);

const ofUplot = (file: string): string => readFileSync(resolve(`uplot/${file}`), 'utf8');
const built = (file: string): string =>
  readFileSync(join(dirname(resolve('rx-slants/package.json')), 'dist/cli/report', file), 'utf8');

/** uPlot throws on loading if `Intl` rejects the browser's language, as with en-US@posix, so it is told one. */
function script(): string {
  const library = `/*\n${ofUplot('LICENSE')}*/\n${ofUplot('dist/uPlot.iife.min.js')}`;
  return `<script>((navigator) => {\n${library}${built('page.js')}})({ language: 'en' });</script>`;
}

/** One file with everything in it. */
export function document(title: string, heading: Content, body: Content): string {
  const style = `<style>${ofUplot('dist/uPlot.min.css')}${built('style.css')}</style>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="icon" href="data:," />
        ${trusted(style)}
      </head>
      <body>
        <main>
          <header>
            <h1>${heading}</h1>
            <p class="source"><bdi>${title}</bdi></p>
          </header>
          <noscript><p class="note">The charts need JavaScript.</p></noscript>
          ${body}
          <footer>Made by rx-slants. Charts by uPlot.</footer>
        </main>
        ${trusted(script())}
      </body>
    </html>`.text;
}
