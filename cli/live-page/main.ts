// The live page's script. scripts/build.ts bundles it with uPlot and the report's charts, and connectors/server sends it.
import uPlot from 'uplot';
import type { Detail, Overview } from '../../connectors/server/views.js';
import { clamp } from '../../src/numbers.js';
import { warning } from '../report/blocks.js';
import { html } from '../report/markup.js';
import { address, chosen, type Named, namesOf, QUESTION } from './address.js';
import { outlook } from './outlook.js';
import { hasKeys, heading, incidentList, keyList } from './overview.js';
import { Polled, Refused } from './polled.js';
import { Region } from './region.js';
import { story } from './story.js';
import { capitalised } from './words.js';

const [REFRESH_MS, TYPING_MS] = [2000, 150];
/** A view that is slow to make is asked for less often, to stay within the server's budget. */
const [PAUSE_FACTOR, LONGEST_PAUSE_MS] = [15, 15_000];

// The report's charts look for it there.
Object.assign(globalThis, { uPlot });

const [top, incidents, keys, upper, lower] = ['heading', 'incidents', 'keys', 'outlook', 'story'].map(
  (id) => new Region(id),
);
const [article, trouble] = ['series', 'trouble'].map((id) => document.getElementById(id) as HTMLElement);
const search = document.getElementById('search') as HTMLInputElement;
const form = document.getElementById('question') as HTMLFormElement;
const [overviews, details] = [new Polled<Overview>('view/overview'), new Polled<Detail>('view/series')];

let offset = 0;
/** Until a series is chosen, that of the worst incident is shown, or else the first. */
let shown: Named | undefined;

async function showSeries(named: Named): Promise<void> {
  const parameters = namesOf(named);
  for (const [name, value] of address()) if (QUESTION.includes(name)) parameters.set(name, value);
  try {
    const detail = await details.get(parameters);
    if (!detail) return;
    upper.show(outlook(detail));
    lower.show(story(detail));
  } catch (error) {
    if (!(error instanceof Refused && [400, 404].includes(error.status))) throw error;
    upper.show(warning(html`<bdi>${capitalised(error.message)}</bdi>.`));
    lower.show(null);
  }
  article.hidden = false;
}

async function showAll(): Promise<void> {
  const overview = await overviews.get(new URLSearchParams({ search: search.value, offset: String(offset) }));
  if (!overview) return;
  offset = overview.offset;
  shown = chosen() ?? overview.incidents[0] ?? overview.listed[0] ?? shown;
  document.title = `${overview.incidentCount ? `(${overview.incidentCount}) ` : ''}${overview.title}`;
  search.hidden = !hasKeys(overview);
  top.show(heading(overview));
  incidents.show(incidentList(overview, shown));
  keys.show(keyList(overview, shown));
  if (shown) await showSeries(shown);
}

async function refresh(): Promise<void> {
  try {
    await showAll();
    trouble.textContent = '';
  } catch (error) {
    const cause = error instanceof Refused ? error.message : 'the server does not answer; trying again';
    trouble.textContent = `This is out of date: ${cause}.`;
  }
  trouble.hidden = trouble.textContent === '';
  document.body.classList.toggle('stale', !trouble.hidden);
}

function fillForm(): void {
  for (const input of form.querySelectorAll('input')) input.value = address().get(input.name) ?? '';
}

async function followAddress(): Promise<void> {
  fillForm();
  await refresh();
  const { top: edge } = article.getBoundingClientRect();
  if (chosen() && (edge < 0 || edge > innerHeight / 2)) article.scrollIntoView();
}

async function poll(): Promise<void> {
  const start = performance.now();
  if (!document.hidden) await refresh();
  setTimeout(poll, clamp(PAUSE_FACTOR * (performance.now() - start), REFRESH_MS, LONGEST_PAUSE_MS));
}

let typing: ReturnType<typeof setTimeout> | undefined;
search.addEventListener('input', () => {
  offset = 0;
  clearTimeout(typing);
  typing = setTimeout(refresh, TYPING_MS);
});
keys.element.addEventListener('click', ({ target }) => {
  const to = (target as HTMLElement).dataset.offset;
  if (to === undefined) return;
  offset = Math.max(0, Number(to));
  void refresh();
});
form.addEventListener('submit', (event) => {
  event.preventDefault();
  const parameters = namesOf(shown ?? {});
  for (const { name, value } of form.querySelectorAll('input')) if (value.trim()) parameters.set(name, value.trim());
  location.hash = String(parameters);
});
addEventListener('hashchange', followAddress);
void followAddress().then(() => setTimeout(poll, REFRESH_MS));
