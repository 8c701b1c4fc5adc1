import type UPlot from 'uplot';
import type { ChartSpec, Line, Values } from '../chart-spec.js';
import { xAxis, yAxis } from './axes.js';
import { overviewOf } from './overview.js';
import { colour, paintHistogram, paintMarks, paintShades } from './paint.js';
import { extent, type Range, scaleOf } from './scale.js';
import { tooltip } from './tooltip.js';

declare const uPlot: typeof UPlot;

/** So that charts which zoom together line up. */
const LINKED_AXIS_WIDTH = 52;
/** With fewer points than this in view, each gets a dot. */
const FEW_POINTS = 25;
const VISIBLE_SHARE = 0.01;

/** Areas stand on one another, and the highest is drawn first. */
function stacked(lines: Line[]): Line[] {
  if (lines[0].style !== 'area') return lines;
  let below: Values = [];
  const raise = (values: Values): Values => values.map((value, i) => (value === null ? null : value + (below[i] ?? 0)));
  return lines.map((line) => ({ ...line, values: (below = raise(line.values)) })).reverse();
}

function seriesOf({ colour: name, style }: Line, points: number, crowded: boolean): UPlot.Series {
  const stroke = colour(name);
  if (style === 'marks') return { show: false };
  if (style === 'area') return { fill: stroke, width: 0, points: { show: false } };
  return {
    stroke,
    width: (style === 'thin' ? 1.25 : 2) * (crowded ? 0.75 : 1),
    dash: style === 'dashed' ? [6, 5] : undefined,
    // A value between two gaps has no line to show it.
    points: {
      show: false,
      size: style === 'thin' ? 4 : 6,
      fill: stroke,
      filter: (plot, series) => dotted(plot.data[series] as Values, points),
    },
  };
}

function dotted(values: Values, points: number): number[] {
  const isAlone = (i: number): boolean => (values[i - 1] ?? values[i + 1] ?? null) === null;
  return values.flatMap((value, i) => (value !== null && (points < FEW_POINTS || isAlone(i)) ? [i] : []));
}

/** The chart of one element's `data-chart`. It is drawn once it has a width, and afresh for each view. */
export class Chart {
  readonly spec: ChartSpec;
  onSelect?: (view: Range) => void;
  private view: Range;
  private plot?: UPlot;
  private readonly resizes = new ResizeObserver(() => this.draw());

  constructor(readonly element: HTMLElement) {
    this.spec = JSON.parse(element.dataset.chart ?? '') as ChartSpec;
    const { values } = this.spec.x;
    this.view = [values[0], values[values.length - 1]];
    this.resizes.observe(element);
  }

  destroy(): void {
    this.resizes.disconnect();
    this.plot?.destroy();
  }

  show(view: Range): void {
    this.view = view;
    this.element.dataset.view = view.join(' ');
    if (this.plot) this.draw();
  }

  draw(): void {
    this.plot?.destroy();
    this.plot = this.element.clientWidth > 0 ? new uPlot(...this.layOut(), this.element) : undefined;
  }

  private layOut(): [UPlot.Options, UPlot.AlignedData] {
    const { view } = this;
    const width = this.element.clientWidth;
    const spec = overviewOf(this.spec, view, width) ?? this.spec;
    const { band, histogram, shades, height, zooms } = spec;
    this.element.classList.toggle('overview', spec !== this.spec);
    const lines = stacked(spec.lines);
    const columns = [...(band ? [band.upper, band.lower] : []), ...lines.map(({ values }) => values)];
    const first = Math.max(
      0,
      spec.x.values.findLastIndex((value) => value <= view[0]),
    );
    const end = spec.x.values.findIndex((value) => value >= view[1]) + 1 || spec.x.values.length;
    const [low, high] = spec.range ?? extent(columns.map((values) => values.slice(first, end)));
    const isDate = spec.x.kind === 'date';
    const x = scaleOf(view, { margin: 0, scaled: !isDate });
    const y = lines[0].style === 'area' ? scaleOf([0, 1], { margin: 0 }) : scaleOf([spec.fromZero ? 0 : low, high]);
    const placed = (values: Values): Values => spec.x.values.map((_, i) => y.place(values[i] ?? null));
    const crowded = band !== undefined && end - first > width / 3;
    const marks = lines.filter(({ style }) => style === 'marks');
    const bound: UPlot.Series = { width: 0, points: { show: false } };

    const select = (plot: UPlot): void => {
      const [from, to] = [0, plot.select.width].map((offset) => x.unit * plot.posToVal(plot.select.left + offset, 'x'));
      if (plot.select.width > 0) requestAnimationFrame(() => this.onSelect?.([from, to]));
    };
    const steps = [x, y].map(({ range, unit }) => VISIBLE_SHARE * (range[1] - range[0]) * unit);
    const options: UPlot.Options = {
      width,
      height,
      ms: 1,
      pxAlign: false,
      tzDate: (ms) => uPlot.tzDate(new Date(ms), 'Etc/UTC'),
      padding: [8, 20, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: Boolean(zooms), setScale: false, dist: 5 } },
      scales: { x: { time: isDate, range: x.range }, y: { range: y.range } },
      axes: [xAxis(spec.x, x), yAxis(y, zooms ? LINKED_AXIS_WIDTH : 0)],
      series: [
        {},
        ...(band ? [bound, { ...bound }] : []),
        ...lines.map((line) => seriesOf(line, end - first, crowded)),
      ],
      bands: band ? [{ series: [1, 2], fill: colour(band.colour ?? 'band') }] : [],
      hooks: {
        drawAxes: [
          (plot) => histogram && paintHistogram(plot, histogram),
          (plot) => shades && paintShades(plot, shades, x.unit),
        ],
        draw: marks.map((line) => (plot) => paintMarks(plot, placed(line.values), colour(line.colour))),
        setCursor: [tooltip(spec, steps)],
        setSelect: [select],
      },
    };
    return [options, [spec.x.values.map((value) => value / x.unit), ...columns.map(placed)]];
  }
}
