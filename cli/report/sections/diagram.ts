import { Graph, layout, type Point } from '@dagrejs/dagre';
import { type Content, html, type Markup } from '../markup.js';
import { shortened } from '../words.js';

export interface Box {
  title: string;
  subtitle?: string;
  highlighted?: boolean;
}

export interface Arrow {
  /** Positions in the list of boxes. */
  from: number;
  to: number;
  label: string;
  /** From 0 to 1: sets the thickness. */
  share: number;
  curved: boolean;
  candidate?: boolean;
}

type Direction = 'LR' | 'TB';
interface Drawing {
  width: number;
  svg(): Markup;
}

const MOST_SIGNS = 24;
/** In pixels, on the generous side, since the reader's font is unknown. */
const SIGN_WIDTH = { title: 8.4, small: 6.9 };
const HEAD = 9;
/** How far towards its neighbour a line runs level from each point. */
const BEND = 0.35;
/** A drawing scrolls sideways rather than shrink below this. */
const LEAST_SCALE = 0.7;
const PAGE_WIDTH = 1000;

/** East Asian signs and emoji are about twice as wide. */
const widthOf = (text: string, sign: number): number =>
  sign * [...text].reduce((sum, one) => sum + (one >= '\u2e80' ? 2 : 1), 0);
const at = ({ x, y }: Point): string => `${Math.round(x)},${Math.round(y)}`;

/** A smooth line through the points, level with the layers' direction at each, and a head at the last. */
function arrowPaths(points: Point[], direction: Direction): Markup {
  const [before, tip] = points.slice(-2);
  const length = Math.hypot(tip.x - before.x, tip.y - before.y) || 1;
  const [dx, dy] = [(HEAD * (tip.x - before.x)) / length, (HEAD * (tip.y - before.y)) / length];
  const base = { x: tip.x - dx, y: tip.y - dy };
  const stops = [...points.slice(0, -1), base];
  const handle = (point: Point, { x, y }: Point): Point => {
    if (point === base || point === stops[0]) return point;
    return direction === 'LR'
      ? { x: point.x + BEND * (x - point.x), y: point.y }
      : { x: point.x, y: point.y + BEND * (y - point.y) };
  };
  const bends = stops.slice(1).map((to, i) => `C${at(handle(stops[i], to))} ${at(handle(to, stops[i]))} ${at(to)}`);
  const corners = [0.55, -0.55].map((side) => at({ x: base.x + side * dy, y: base.y - side * dx }));
  return html`<path d="M${at(stops[0])}${bends}" /><polygon points="${at(tip)} ${corners.join(' ')}" />`;
}

function drawing(boxes: readonly Box[], arrows: readonly Arrow[], rankdir: Direction): Drawing {
  const graph = new Graph().setGraph({
    rankdir,
    nodesep: 14,
    edgesep: 14,
    ranksep: 60,
    marginx: 4,
    marginy: 4,
    acyclicer: 'greedy',
  });
  const texts = boxes.map(({ title, subtitle = '' }) => [
    shortened(title, MOST_SIGNS),
    shortened(subtitle, MOST_SIGNS + 4),
  ]);
  texts.forEach(([title, subtitle], i) => {
    const width = Math.max(24, widthOf(title, SIGN_WIDTH.title), widthOf(subtitle, SIGN_WIDTH.small)) + 20;
    graph.setNode(String(i), { width, height: subtitle ? 44 : 32 });
  });
  for (const { from, to, label } of arrows) {
    graph.setEdge(String(from), String(to), { width: widthOf(label, SIGN_WIDTH.small), height: 16, labelpos: 'c' });
  }
  layout(graph);
  const [width, height] = [graph.graph().width, graph.graph().height].map(Math.ceil);

  const arrow = ({ from, to, label, share, curved, candidate }: Arrow): Markup => {
    const { points, x, y, width: room } = graph.edge(String(from), String(to));
    const kinds = `${curved ? 'curved' : 'linear'}${candidate ? ' candidate' : ''}`;
    return html`<g
      class="arrow ${kinds}"
      data-from="${from}"
      data-to="${to}"
      stroke-width="${(1 + 3 * share).toFixed(1)}"
    >
      ${arrowPaths(points, rankdir)}
      <g transform="translate(${at({ x, y })})"
        ><rect x="${-room / 2}" y="-8" width="${room}" height="16" /><text>${label}</text></g
      >
    </g>`;
  };
  const box = ({ title, highlighted }: Box, i: number): Markup => {
    const node = graph.node(String(i));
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
      <li>Thicker is stronger</li>
    </ul>`,
    wide === narrow ? framed('', wide) : [framed('wide', wide), framed('narrow', narrow)],
  ];
}
