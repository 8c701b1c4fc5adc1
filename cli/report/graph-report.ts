import type { Edge, Graph } from '../../src/records.js';
import { partners, periodsOf } from '../output/graph-formats.js';
import { count } from '../output/terminal.js';
import { chart, findings, note, section, warning } from './blocks.js';
import { Spaced } from './collect/thinning.js';
import { document } from './document.js';
import { figure } from './figure.js';
import { type Content, html } from './markup.js';
import { curveGrid, SHAPES } from './sections/curves.js';
import { networkSection, type RankedEdge } from './sections/network.js';
import { shareOf, strengthTable } from './sections/strengths.js';
import { listed, name, termName } from './words.js';

const SIZES_KEPT = 400;
const FEWEST_SIZES = 5;

interface GraphReport {
  /** Takes each graph that `causalGraph` emits. The page shows the last. */
  add(graph: Graph): void;
  html(): string;
}

type Size = [row: number, edges: number];

const edgeId = ({ from, to, lag }: Edge): string => JSON.stringify([from, to, lag]);

/** Strongest first, by share. */
function ranked(edges: readonly Edge[]): RankedEdge[] {
  const strongest = new Map<string, number>();
  for (const { to, strength } of edges) strongest.set(to, Math.max(strength, strongest.get(to) ?? 0));
  return edges
    .map((edge) => ({ ...edge, share: shareOf(edge.strength, strongest.get(edge.to) ?? 0) }))
    .sort((a, b) => b.share - a.share);
}

function seasonsText(graph: Graph): Content {
  const { seasons = [] } = graph;
  if (seasons.length === 0) return null;
  const periods = periodsOf(graph).map((period) => figure(period, 4));
  return html`Seasons of ${listed(periods, 4)} rows were taken off ${count(seasons.length, 'series', 'series')}, so that
  a shared cycle is not taken for a link.`;
}

function graphFindings(graph: Graph): Content {
  const { index, nodes, edges } = graph;
  const run = `Among ${count(nodes.length, 'series', 'series')} over ${count(index + 1, 'row')}`;
  if (edges.length === 0) {
    return findings([
      `${run}, no edge is confirmed. Either no series’ past helps to predict any, or there are too few rows to tell.`,
      seasonsText(graph),
    ]);
  }
  const across = edges.filter(({ from, to }) => from !== to);
  const own = edges.length - across.length;
  const curved = edges.filter(({ shape }) => shape === 'curved').length;
  const driven = (node: string): string[] => [
    ...new Set(across.filter(({ from }) => from === node).map(({ to }) => to)),
  ];
  const [hub] = nodes.map((node) => ({ node, driven: driven(node) })).sort((a, b) => b.driven.length - a.driven.length);
  const undriven = nodes.filter((node) => !across.some(({ to }) => to === node));
  return findings([
    html`${run}, the model confirmed
      <b>${count(edges.length, 'edge')}</b>${own > 0 && `, ${own} of them from a series’ own past`}.
      ${curved === 0 ? 'None acts' : count(curved, 'edge acts', 'edges act')} through a curve.`,
    hub.driven.length > 0 &&
      html`${name(hub.node)} has the widest reach: it helps to predict ${listed(hub.driven.map(name), 5)}.`,
    across.length > 0 &&
      undriven.length > 0 &&
      html`No other series helps to predict ${listed(undriven.map(name), 5, 'or')}.`,
    seasonsText(graph),
  ]);
}

function edgeSections(nodes: readonly string[], edges: RankedEdge[], since: ReadonlyMap<string, number>): Content {
  const cells = edges
    .toSorted((a, b) => nodes.indexOf(a.to) - nodes.indexOf(b.to))
    .map((edge) => ({ ...edge, id: edgeId({ ...edge, lag: 0 }), label: [name(edge.from), ' → ', name(edge.to)] }));
  const ownLast = edges.toSorted((a, b) => Number(a.from === a.to) - Number(b.from === b.to));
  const curves = ownLast.map((edge) => ({
    heading: [termName(edge.term), ' → ', name(edge.to)],
    term: edge.term,
    to: edge.to,
    remark: [partners(edge), `since row ${since.get(edgeId(edge))?.toLocaleString('en')}`].filter(Boolean).join(' · '),
  }));
  return [
    networkSection(nodes, edges),
    section(
      'How each edge acts',
      'What one series (across) adds to the forecast of the other (up). The edges into one series share a scale.',
      curveGrid(curves),
      note(`Lag 1 is one row earlier. ${SHAPES}`),
    ),
    section(
      'Strength by series and lag',
      'How far each edge typically moves the forecast, in the units of the series that it points to. The deepest shade is the strongest edge into that series.',
      strengthTable(cells, 'From → to'),
    ),
  ];
}

function growthSection(sizes: Size[]): Content {
  if (sizes.length < FEWEST_SIZES) return null;
  return section(
    'Edges over time',
    'How many were confirmed as the rows came in.',
    chart('Confirmed edges over time', {
      x: { kind: 'row', label: 'row', values: sizes.map(([row]) => row) },
      lines: [{ label: 'Edges', colour: 'model', values: sizes.map(([, edges]) => edges) }],
      fromZero: true,
      height: 180,
    }),
  );
}

/** The page of `slants graph --report`, gathered in bounded memory. */
export function graphReport({ title }: { title: string }): GraphReport {
  const sizes = new Spaced<Size>(SIZES_KEPT);
  /** For each present edge, the rows seen when its unbroken stay in the graph began. */
  let since = new Map<string, number>();
  let last: Graph = { index: -1, nodes: [], edges: [] };
  const size = (): Size => [last.index + 1, last.edges.length];

  return {
    add(graph) {
      last = graph;
      since = new Map(graph.edges.map(edgeId).map((id) => [id, since.get(id) ?? graph.index + 1]));
      sizes.add(size);
    },
    html: () =>
      document(title, 'Which series help to predict which', [
        last.sharedCauses?.map(({ message }) => warning(message)),
        graphFindings(last),
        last.edges.length > 0 && edgeSections(last.nodes, ranked(last.edges), since),
        growthSection([...sizes.items.filter(([row]) => row <= last.index), size()]),
      ]),
  };
}
