// The terms that a series' model ended with: as curves, and under a fold as a table and a graph.
import type { ConfirmedForecast, Term } from '../../../src/records.js';
import { count } from '../../output/terminal.js';
import { termText } from '../../summary/wording.js';
import { folded, note, section } from '../blocks.js';
import { figure } from '../figure.js';
import { groups } from '../groups.js';
import { type Content, html } from '../markup.js';
import { lagsText, listed, name, termId, termName } from '../words.js';
import { curveGrid, SHAPES } from './curves.js';
import { type Box, diagram } from './diagram.js';
import { shareOf, strengthTable } from './strengths.js';
import type { Subject } from './subject.js';

/** Candidates are drawn only when no term is confirmed, and then only the strongest. */
const CANDIDATES_DRAWN = 3;
const MOST_BOXES = 10;

export const NO_PROOF = 'An arrow says that one series’ past helps to predict another. That is no proof of cause.';

interface Driver {
  term: Term;
  candidate: boolean;
  share: number;
}

/** The same for all lags of a series. */
const seriesId = (term: Term): string => termId({ ...term, lag: 0 });

/** The confirmed terms, then the candidates. */
function driversOf({ confirmed, model }: ConfirmedForecast): Driver[] {
  const ids = new Set(confirmed.map(termId));
  const terms = [...confirmed, ...model.terms.filter((term) => !ids.has(termId(term)))];
  const strongest = Math.max(...terms.map(({ strength }) => strength));
  return terms.map((term, i) => ({ term, candidate: i >= confirmed.length, share: shareOf(term.strength, strongest) }));
}

function sentence({ confirmed, model }: ConfirmedForecast): Content {
  const beyond = model.seasons?.length ? 'Beyond the seasons, its' : 'Its';
  const [first, ...others] = confirmed;
  if (!first) return 'None is confirmed, since later rows have not borne one out. These are the strongest candidates.';
  if (others.length === 0) return html`${beyond} one confirmed driver is ${termName(first)}.`;
  return html`${beyond} strongest driver is ${termName(first)}, followed by ${listed(others.map(termName), 2)}.`;
}

function curves({ log, target, unit }: Subject, drivers: Driver[]): Content {
  const cards = drivers.map(({ term, candidate }) => ({ heading: termName(term), term, candidate }));
  const bars = drivers.some(({ term }) => !term.offSeason) && 'Grey bars show where its recent values lie.';
  return [
    curveGrid(cards, log.recentRows.items),
    note(
      html`Each shows what an input (across) adds to the forecast of ${name(target)} (up), all on one scale. Lag 1 is
      one ${unit} earlier. ${bars} ${SHAPES}`,
    ),
  ];
}

function strengths({ target }: Subject, drivers: Driver[]): Content {
  const cells = drivers.map(({ term, candidate, share }) => {
    const label = [name(term.input), term.with && [' × ', termName(term.with)]];
    return { id: seriesId(term), label, lag: term.lag, strength: term.strength, share, candidate };
  });
  return section(
    'Strength by series and lag',
    html`How far each term typically moves the forecast, in the units of ${name(target)}. Shaded terms are confirmed.
    Those in brackets are candidates, which later rows have not borne out.`,
    strengthTable(cells, 'Series'),
  );
}

function graph({ target }: Subject, drivers: Driver[]): Content {
  const all = groups(drivers, ({ term }) => seriesId(term));
  // dagre puts the last box at the top.
  const shown = all.slice(0, MOST_BOXES).reverse();
  const boxes = shown.map((group): Box => {
    const { input, with: other } = group[0].term;
    const lags = lagsText(group.map(({ term }) => term));
    return {
      title: input,
      subtitle: other ? `${lags} × ${termText(other)}` : `${input === target ? 'own ' : ''}${lags}`,
    };
  });
  const arrows = shown.map((group, from) => {
    const [{ term, candidate, share }] = group;
    const curved = group.some((driver) => driver.term.shape === 'curved');
    return { from, to: shown.length, share, candidate, curved, label: figure(term.strength, 2) };
  });
  return section(
    html`The graph: what drives <bdi>${target}</bdi>`,
    `Each number is the strength of that series’ strongest lag. ${NO_PROOF}`,
    diagram([...boxes, { title: target, highlighted: true }], arrows),
    all.length > shown.length && note(`${count(all.length - shown.length, 'weaker driver')} left out.`),
  );
}

export function driverSection(subject: Subject): Content {
  const { last } = subject.log;
  const all = driversOf(last);
  if (all.length === 0) return section('Drivers', 'None was found. Either the run is too short, or no input helps.');
  const drawn = all.slice(0, last.confirmed.length || CANDIDATES_DRAWN);
  return section(
    'Drivers',
    sentence(last),
    curves(subject, drawn),
    folded('Every term’s strength, and the graph', [strengths(subject, all), graph(subject, drawn)]),
  );
}
