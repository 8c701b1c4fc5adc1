// The three views of the terms that a series' model ended with.
import type { ConfirmedForecast, Term } from '../../../src/records.js';
import { note, section } from '../blocks.js';
import { figure } from '../figure.js';
import { groups } from '../groups.js';
import { type Content, html } from '../markup.js';
import { count, lagsText, name, termId, termName, termText } from '../words.js';
import { curveGrid, SHAPES } from './curves.js';
import { type Box, diagram } from './diagram.js';
import type { Subject } from './findings.js';
import { shareOf, strengthTable } from './strengths.js';

/** Candidates are drawn only when no term is confirmed, and then only the strongest. */
const CANDIDATES_DRAWN = 6;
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

function curves({ log, target }: Subject, drivers: Driver[]): Content {
  const cards = drivers.map(({ term, candidate }) => ({ heading: termName(term), term, candidate }));
  return section(
    'How each driver acts',
    html`What an input’s value (across) adds to the forecast of ${name(target)} (up), at the end of the run. Lag 1 is
    one row earlier. The grey bars show where its recent values lie. ${SHAPES}`,
    drivers[0].candidate && note('No term is confirmed, so these are the strongest candidates.'),
    curveGrid(cards, log.recentRows.items),
  );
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

export function driverSections(subject: Subject): Record<'curves' | 'strengths' | 'graph', Content> {
  const all = driversOf(subject.log.last);
  if (all.length === 0) {
    const why =
      'The model has no terms, so there are no curves, strengths or graph. Either the run is too short, or no input helps.';
    return { curves: section('Drivers', why), strengths: null, graph: null };
  }
  const drawn = all.slice(0, subject.log.last.confirmed.length || CANDIDATES_DRAWN);
  return { curves: curves(subject, drawn), strengths: strengths(subject, all), graph: graph(subject, drawn) };
}
