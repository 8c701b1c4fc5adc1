import { type Row, type Term, termCurve } from '../../../src/index.js';
import { saturate } from '../../../src/numbers.js';
import { count } from '../../output/terminal.js';
import { termText } from '../../summary/wording.js';
import { chart, folded, note } from '../blocks.js';
import type { ChartSpec, Line, Values } from '../chart-spec.js';
import { digitsFor, figure } from '../figure.js';
import { groups } from '../groups.js';
import { type Content, html, type Markup } from '../markup.js';

const POINTS = 41;
/** An interaction is drawn at every this many points of its other half: five lines. */
const SLICE_EVERY = 10;
const BARS = 24;
const SHOWN_AT_ONCE = 12;
const MOST_CURVES = 300;

export const SHAPES = 'A term is drawn as a curve only if later rows bore out its bend.';

interface Curve {
  heading: Content;
  term: Term;
  candidate?: boolean;
  remark?: string;
  /** The series that it acts on. The curves of one series share a scale. */
  to?: string;
}

function histogram(rows: readonly Row[], input: string, low: number, high: number): number[] | undefined {
  const bars = Array<number>(BARS).fill(0);
  for (const row of rows) {
    const value: unknown = typeof row === 'object' ? (row as Record<string, unknown> | null)?.[input] : row;
    if (typeof value !== 'number' || !(value >= low && value <= high)) continue;
    bars[Math.min(BARS - 1, Math.floor((BARS * (value / 2 - low / 2)) / (high / 2 - low / 2)) || 0)]++;
  }
  const tallest = Math.max(...bars);
  return tallest > 0 ? bars.map((bar) => Math.ceil((100 * bar) / tallest) / 100) : undefined;
}

export function sharedRange(columns: readonly Values[]): ChartSpec['range'] {
  const all = columns.flat().filter((value) => value !== null);
  return all.length ? [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))] : undefined;
}

/** The nearest straight line. The middle counts most, since few rows lie near the ends. */
function straight(values: readonly number[]): number[] {
  const offsets = values.map((_, i) => (2 * i) / (values.length - 1) - 1);
  const weights = offsets.map((offset) => (1 - offset ** 2) ** 2);
  const along = (basis: (offset: number) => number): number => {
    const norm = offsets.reduce((sum, offset, i) => sum + weights[i] * basis(offset) ** 2, 0);
    return offsets.reduce((sum, offset, i) => sum + ((weights[i] * basis(offset)) / norm) * values[i], 0);
  };
  const [middle, slope] = [along(() => 1), along((offset) => offset)];
  return offsets.map((offset) => saturate(middle + slope * offset));
}

function shapeOf({ term, candidate }: Curve): { x: number[]; lines: Line[] } {
  const points = termCurve(term, POINTS);
  const style = candidate ? 'dashed' : undefined;
  const heights = (some: typeof points): number[] => {
    const values = some.map(({ y }) => y);
    return term.shape === 'linear' ? straight(values) : values;
  };
  if (!term.with) {
    const colour = term.shape === 'curved' ? 'curved' : 'model';
    return {
      x: points.map(({ x }) => x),
      lines: [{ label: 'Effect', colour, style, values: heights(points) }],
    };
  }
  const sliceAt = (at: number): typeof points => points.filter((_, i) => i % POINTS === at);
  const [first, second] = points.map(({ withX = 0 }) => withX);
  const lines = Array.from({ length: Math.ceil(POINTS / SLICE_EVERY) }, (_, i): Line => {
    const slice = sliceAt(i * SLICE_EVERY);
    const { withX = 0 } = slice[0];
    const label = figure(withX, digitsFor(withX, SLICE_EVERY * (second - first), 2));
    return { label, colour: `slice-${i}`, style, values: heights(slice) };
  });
  return { x: sliceAt(0).map(({ x }) => x), lines };
}

function card(curve: Curve & ReturnType<typeof shapeOf>, range: ChartSpec['range'], rows: readonly Row[]): Markup {
  const { heading, term, candidate, remark, x, lines } = curve;
  const facts = [candidate && 'candidate', term.shape, `strength ${figure(term.strength)}`, remark].filter(Boolean);
  return html`<figure>
    <figcaption>
      <h3>${heading}</h3>
      ${note(facts.join(' · '))}
      ${term.offSeason && note('Across: how far the input is from its usual value at that time.')}
      ${term.with && note(`A line for each of five values of ${termText(term.with)}:`)}
    </figcaption>
    ${chart(`The effect of ${termText(term)}`, {
      x: { kind: 'number', label: term.input, values: x },
      lines,
      range,
      histogram: term.offSeason ? undefined : histogram(rows, term.input, x[0], x[x.length - 1]),
      height: 180,
    })}
  </figure>`;
}

/** A small chart for each curve, over a histogram of its input in `rows`. */
export function curveGrid(curves: readonly Curve[], rows: readonly Row[] = []): Content {
  const drawn = curves.slice(0, MOST_CURVES).map((curve) => ({ ...curve, ...shapeOf(curve) }));
  const ranges = new Map(
    groups(drawn, ({ to = '' }) => to).map((group) => [
      group[0].to,
      sharedRange(group.flatMap(({ lines }) => lines.map(({ values }) => values))),
    ]),
  );
  const cards = drawn.map((curve) => card(curve, ranges.get(curve.to), rows));
  const grid = (some: Markup[]): Markup => html`<div class="curves">${some}</div>`;
  const rest = cards.slice(SHOWN_AT_ONCE);
  return [
    grid(cards.slice(0, SHOWN_AT_ONCE)),
    rest.length > 0 && folded(count(rest.length, 'more curve'), grid(rest)),
    curves.length > cards.length && note(`${count(curves.length - cards.length, 'weaker curve')} left out.`),
  ];
}
