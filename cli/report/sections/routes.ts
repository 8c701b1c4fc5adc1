// dagre aims each arrow at the middle of a box, so a steep one passes behind the box's neighbours and seems to end
// there. These routes cross each layer of boxes level, and turn only in the gaps between layers.
import type { Point } from '@dagrejs/dagre';
import { groups } from '../groups.js';

export type Direction = 'LR' | 'TB';
type Placed = Point & { width: number; height: number };

interface Link {
  from: Placed;
  to: Placed;
  /** dagre's points between the two: one in each layer of boxes or of labels. */
  via: Point[];
}

const HEAD = { length: 9, halfWidth: 5 };
/** The most room between two arrows at one side of a box. */
const PORT_GAP = 18;

/** For each link, its line as an SVG path and its head as a polygon's points. */
export function routes(
  links: readonly Link[],
  boxes: readonly Placed[],
  direction: Direction,
): { line: string; head: string }[] {
  const [along, across, depth, breadth] =
    direction === 'LR' ? (['x', 'y', 'width', 'height'] as const) : (['y', 'x', 'height', 'width'] as const);
  const at = (a: number, b: number): string => (direction === 'LR' ? [a, b] : [b, a]).map(Math.round).join();
  const halfLayer = (point: Point): number =>
    Math.max(0, ...boxes.filter((box) => Math.abs(box[along] - point[along]) < 1).map((box) => box[depth] / 2));

  const ends = links.map(({ from, to, via }) =>
    [
      { box: from, next: via[0] },
      { box: to, next: via[via.length - 1] },
    ].map((end) => ({ ...end, side: Math.sign(end.next[along] - end.box[along]), port: 0 })),
  );
  for (const shared of groups(ends.flat(), ({ box, side }) => `${box.x} ${box.y} ${side}`)) {
    const gap = Math.min(PORT_GAP, shared[0].box[breadth] / (shared.length + 0.5));
    shared.sort((a, b) => a.next[across] - b.next[across]);
    shared.forEach((end, i) => (end.port = end.box[across] + gap * (i - (shared.length - 1) / 2)));
  }

  return links.map(({ from, to, via }, i) => {
    const [start, end] = ends[i];
    const { side } = start;
    const stops = [{ ...from, [across]: start.port }, ...via, { ...to, [across]: end.port }];
    const tip = to[along] - (side * to[depth]) / 2;
    const base = tip - side * HEAD.length;
    const bends = stops.slice(1).map((stop, k) => {
      const before = stops[k];
      const leave = before[along] + side * halfLayer(before);
      const arrive = stop[along] - side * (halfLayer(stop) + (k === via.length ? HEAD.length : 0));
      const middle = (leave + arrive) / 2;
      return `L${at(leave, before[across])}C${at(middle, before[across])} ${at(middle, stop[across])} ${at(arrive, stop[across])}`;
    });
    return {
      line: `M${at(from[along] + (side * from[depth]) / 2, start.port)}${bends.join('')}L${at(base, end.port)}`,
      head: [at(tip, end.port), at(base, end.port - HEAD.halfWidth), at(base, end.port + HEAD.halfWidth)].join(' '),
    };
  });
}
