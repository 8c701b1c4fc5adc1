import type { Edge } from '../../../src/records.js';
import { count } from '../../output/terminal.js';
import { note, section } from '../blocks.js';
import { groups } from '../groups.js';
import type { Content } from '../markup.js';
import { lagsText, listed, name, shortened } from '../words.js';
import { diagram } from './diagram.js';
import { NO_PROOF } from './drivers.js';

/** More arrows than this for each series, or in all, can't be followed by eye. */
const ARROWS_PER_SERIES = 2;
const ARROWS = { least: 16, most: 80 };
const SERIES_NAMED = 20;
const MOST_CHARACTERS = 28;

/** An edge with its strength as a share of the strongest into the same series, which has no units. */
export type RankedEdge = Edge & { share: number };

function arrowLabel(pair: readonly Edge[]): string {
  const partners = [...new Set(pair.flatMap((edge) => edge.with ?? []).map(({ input }) => input))];
  if (partners.length === 0) return lagsText(pair);
  const how = pair.every(({ onlyWith }) => onlyWith) ? 'only' : 'also';
  return `${lagsText(pair)}, ${how} with ${shortened(partners.join(', '), MOST_CHARACTERS)}`;
}

/** One arrow for each pair of series. `edges` come strongest first. */
export function networkSection(nodes: readonly string[], edges: readonly RankedEdge[]): Content {
  const pairs = groups(
    edges.filter(({ from, to }) => from !== to),
    ({ from, to }) => JSON.stringify([from, to]),
  );
  const drawn = pairs.slice(0, Math.min(ARROWS.most, Math.max(ARROWS.least, ARROWS_PER_SERIES * nodes.length)));
  const linked = new Set(drawn.flatMap(([{ from, to }]) => [from, to]));
  const ownOf = (node: string): Edge[] => edges.filter(({ from, to }) => from === node && to === node);
  const shown = nodes.filter((node) => linked.has(node) || (nodes.length <= SERIES_NAMED && ownOf(node).length > 0));
  const apart = nodes.filter((node) => !shown.includes(node));

  const boxes = shown.map((title) => ({
    title,
    subtitle: ownOf(title).length > 0 ? `own ${lagsText(ownOf(title))}` : '',
  }));
  const arrows = drawn.map((pair) => ({
    from: shown.indexOf(pair[0].from),
    to: shown.indexOf(pair[0].to),
    label: arrowLabel(pair),
    joint: pair.every(({ onlyWith }) => onlyWith),
    share: pair[0].share,
    curved: pair.some(({ shape }) => shape === 'curved'),
  }));
  return section(
    'The graph',
    `${NO_PROOF} “Own lag” marks a series whose own past helps. Point at a series, or tap it, to pick out its arrows.`,
    boxes.length > 0 && diagram(boxes, arrows),
    pairs.length > drawn.length &&
      note(
        `${count(pairs.length - drawn.length, 'weaker arrow')} left out, to keep it readable. See the strengths below.`,
      ),
    apart.length > 0 &&
      note(['With no arrow to or from another series here: ', listed(apart.map(name), SERIES_NAMED), '.']),
  );
}
