import { Graph, layout, type Point } from '@dagrejs/dagre';
import { type Content, html, type Markup } from '../markup.js';
import { shortened } from '../words.js';
import { type Direction, routes } from './routes.js';

export interface Box {
  title: string;
  subtitle?: string;
  highlighted?: boolean;
}

interface Arrow {
  /** Positions in the list of boxes. */
  from: number;
  to: number;
  label: string;
  /** From 0 to 1: sets the thickness. */
  share: number;
  curved: boolean;
  candidate?: boolean;
  /** Whether it acts only together with another series. */
  joint?: boolean;
}

interface Drawing {
  width: number;
  svg(): Markup;
}

const MOST_CHARACTERS = 24;
/** In pixels, on the generous side, since the reader's font is unknown. */
const CHARACTER_WIDTH = { title: 8.4, small: 6.9 };
/** A drawing scrolls sideways rather than shrink below this. */
const LEAST_SCALE = 0.7;
const PAGE_WIDTH = 1000;

/** East Asian characters and emoji are about twice as wide. */
const widthOf = (text: string, each: number): number =>
  each * [...text].reduce((sum, one) => sum + (one >= '\u2e80' ? 2 : 1), 0);
const at = ({ x, y }: Point): string => `${Math.round(x)},${Math.round(y)}`;

function drawing(boxes: readonly Box[], arrows: readonly Arrow[], rankdir: Direction): Drawing {
  const graph = new Graph().setGraph({
    rankdir,
    nodesep: 14,
    edgesep: 14,
    ranksep: 70,
    marginx: 4,
    marginy: 4,
    acyclicer: 'greedy',
  });
  const texts = boxes.map(({ title, subtitle = '' }) => [
    shortened(title, MOST_CHARACTERS),
    shortened(subtitle, MOST_CHARACTERS + 4),
  ]);
  texts.forEach(([title, subtitle], i) => {
    const width = Math.max(24, widthOf(title, CHARACTER_WIDTH.title), widthOf(subtitle, CHARACTER_WIDTH.small)) + 20;
    graph.setNode(String(i), { width, height: subtitle ? 44 : 32 });
  });
  for (const { from, to, label } of arrows) {
    graph.setEdge(String(from), String(to), {
      width: widthOf(label, CHARACTER_WIDTH.small),
      height: 16,
      labelpos: 'c',
    });
  }
  layout(graph);
  const [width, height] = [graph.graph().width, graph.graph().height].map(Math.ceil);

  const placed = boxes.map((_, i) => graph.node(String(i)));
  const links = arrows.map(({ from, to }) => ({
    from: placed[from],
    to: placed[to],
    via: graph.edge(String(from), String(to)).points.slice(1, -1),
  }));
  const paths = routes(links, placed, rankdir);

  const arrow = ({ from, to, label, share, curved, candidate, joint }: Arrow, i: number): Markup => {
    const { x, y, width: room } = graph.edge(String(from), String(to));
    const kinds = `${curved ? 'curved' : 'linear'}${candidate || joint ? ' dashed' : ''}`;
    return html`<g
      class="arrow ${kinds}"
      data-from="${from}"
      data-to="${to}"
      stroke-width="${(1 + 2 * share).toFixed(1)}"
    >
      <path d="${paths[i].line}" /><polygon points="${paths[i].head}" />
      <g transform="translate(${at({ x, y })})"
        ><rect x="${-room / 2}" y="-8" width="${room}" height="16" /><text>${label}</text></g
      >
    </g>`;
  };
  const box = ({ title, highlighted }: Box, i: number): Markup => {
    const node = placed[i];
    const [short, subtitle] = texts[i];
    return html`<g
      class="box ${highlighted && 'highlighted'}"
      data-box="${i}"
      tabindex="0"
      transform="translate(${at(node)})"
    >
      <title>${title}</title>
      <rect x="${-node.width / 2}" y="${-node.height / 2}" width="${node.width}" height="${node.height}" rx="7" />
      <text y="${subtitle ? -8 : 0}">${short}</text>
      ${subtitle && html`<text class="small" y="10">${subtitle}</text>`}
    </g>`;
  };
  const size = `max-width:${width}px;min-width:${Math.round(LEAST_SCALE * width)}px`;
  return {
    width,
    svg: () => html`<svg viewBox="0 0 ${width} ${height}" style="${size}">${arrows.map(arrow)}${boxes.map(box)}</svg>`,
  };
}

/** Boxes and arrows in layers: left to right where the screen has room, and otherwise whichever way is narrower. */
export function diagram(boxes: readonly Box[], arrows: readonly Arrow[]): Content {
  const [across, down] = (['LR', 'TB'] as const).map((direction) => drawing(boxes, arrows, direction));
  const narrow = down.width < across.width ? down : across;
  const wide = across.width <= PAGE_WIDTH ? across : narrow;
  const framed = (screen: string, { svg }: Drawing): Markup =>
    html`<div class="diagram scroll ${screen}">${svg()}</div>`;
  return [
    html`<ul class="legend">
      <li><i style="color:var(--model)"></i>Linear</li>
      <li><i style="color:var(--curved)"></i>Curved</li>
      ${arrows.some(({ candidate }) => candidate) && html`<li><i class="dashed"></i>Candidate</li>`}
      ${arrows.some(({ joint }) => joint) && html`<li><i class="dashed"></i>Only in combination</li>`}
      <li>Thicker is stronger</li>
    </ul>`,
    wide === narrow ? framed('', wide) : [framed('wide', wide), framed('narrow', narrow)],
  ];
}
