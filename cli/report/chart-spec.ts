// What the command hands to the page's script for each chart, as JSON.

export type Values = (number | null)[];

export interface Line {
  label: string;
  /** The name of a colour in style.css. */
  colour: string;
  /** `area`s are stacked in their order. `marks` are points, pinned to the edge when they lie off the chart. */
  style?: 'dashed' | 'thin' | 'marks' | 'area';
  values: Values;
}

export interface Axis {
  /** Never falling. */
  values: number[];
  label: string;
  /** `date`s are what the feed's clocks showed, in milliseconds since 1970. */
  kind: 'date' | 'row' | 'number';
  /** Whether each date stands for its month. */
  monthly?: boolean;
  /** In place of round numbers. */
  ticks?: [at: number, text: string][];
  /** What the tooltip calls each value. */
  names?: string[];
}

export interface ChartSpec {
  x: Axis;
  lines: Line[];
  band?: { label: string; colour?: string; lower: Values; upper: Values };
  /** Heights from 0 to 1 of equally wide bars along the whole x axis. */
  histogram?: number[];
  /** Stretches of the x axis that are tinted. */
  shades?: { label: string; colour: string; spans: [from: number, to: number][] };
  /** Where the points are too many to tell apart, only the first line's range is drawn, over whole cycles this long. */
  overview?: { cycle: number };
  /** Values that the y axis takes in, so that several charts share a scale. */
  range?: [low: number, high: number];
  /** Whether it follows the zoom of the other such charts of its series. */
  zooms?: boolean;
  fromZero?: boolean;
  height: number;
}
