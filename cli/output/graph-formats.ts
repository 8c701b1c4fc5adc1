import type { Edge, Graph } from '../../src/records.js';

/** As in "only with load at lag 2"; empty for an edge that is in no product. */
export function partners({ with: others, onlyWith }: Edge): string {
  if (!others) return '';
  return `${onlyWith ? 'only' : 'also'} with ${others.map(({ input, lag }) => `${input} at lag ${lag}`).join(', ')}`;
}

/** The periods of the seasons that were taken off any series, in rising order. */
export function periodsOf({ seasons = [] }: Graph): number[] {
  return [...new Set(seasons.flatMap(({ periods }) => periods))].sort((a, b) => a - b);
}

const label = (edge: Edge): string =>
  [`lag ${edge.lag}`, edge.shape === 'curved' && !edge.onlyWith && 'curved', partners(edge)].filter(Boolean).join(', ');

const MISSING_CAUSE = 'missing cause?';

function json({ nodes, edges, seasons, sharedCauses }: Graph): string {
  return JSON.stringify({ nodes, edges: edges.map(({ term, ...plain }) => plain), seasons, sharedCauses }, null, 2);
}

/** Graphviz reads backslash sequences and HTML entities in a label. */
const dotText = (name: string): string =>
  `"${name
    .replace(/[\\"]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replace(/\p{Cc}/gu, ' ')}"`;

function dot({ nodes, edges, sharedCauses = [] }: Graph): string {
  const arrow = (edge: Edge): string =>
    `${dotText(edge.from)} -> ${dotText(edge.to)} [label=${dotText(label(edge))}${edge.onlyWith ? ', style=dashed' : ''}]`;
  // `dotText` never leaves a bare &, so no series has one of these names.
  const causes = sharedCauses.flatMap(({ series }, i) => [
    `"&${i}" [label="${MISSING_CAUSE}", style=dotted]`,
    ...series.map((name) => `"&${i}" -> ${dotText(name)} [style=dotted]`),
  ]);
  const lines = ['rankdir=LR', ...nodes.map(dotText), ...edges.map(arrow), ...causes];
  return ['digraph slants {', ...lines.map((line) => `  ${line};`), '}'].join('\n');
}

/** Mermaid reads Markdown, HTML and directives in a label, so all but plain characters go by their codes. */
const mermaidText = (name: string): string => name.replace(/[^\p{L}\p{N} ,/]/gu, (mark) => `#${mark.codePointAt(0)};`);

function mermaid({ nodes, edges, sharedCauses = [] }: Graph): string {
  const id = (name: string): string => `n${nodes.indexOf(name)}`;
  const arrow = (edge: Edge): string =>
    `${id(edge.from)} ${edge.onlyWith ? '-.->' : '-->'}|"${mermaidText(label(edge))}"| ${id(edge.to)}`;
  const causes = sharedCauses.map(({ series }, i) => `c${i}(["${MISSING_CAUSE}"]) -.-> ${series.map(id).join(' & ')}`);
  const lines = [...nodes.map((name) => `${id(name)}["${mermaidText(name)}"]`), ...edges.map(arrow), ...causes];
  return ['flowchart LR', ...lines].join('\n  ');
}

export const GRAPH_FORMATS = { json, dot, mermaid };
