/** A record, an array (series `0`, `1`, …) or a bare number (series `value`; `null` when it is missing). */
export type Row = object | number | null | undefined;

/** What one row comes to. */
export interface Forecast {
  /** The row's position in its series, from 0. */
  index: number;
  /** As it came in; a `Date` becomes ISO text. */
  time?: string | number;
  /** From `slantsByKey`: the series that the row belongs to. */
  key?: string;
  /** The target's value; null if it is missing. */
  actual: number | null;
  /** Made before this row's target was seen. */
  predicted: number | null;
  /** The interval of `predicted`, which is to cover a share `level` of the values. Null until there are a few errors. */
  lower: number | null;
  upper: number | null;
  /** `actual - predicted`. */
  error: number | null;
  /** The mean of all squared errors so far: the paper's cumulated average error. */
  mse: number | null;
  /** The size of the error in robust standard deviations. */
  score: number | null;
  /** Whether `score` is above `anomalyThreshold`, or the value is so wild that it is left out of the fit. */
  anomaly: boolean;
  /** The rows to come. `next[0].value` is the following row's `predicted`, if that comes on time. Empty with lag-0 inputs. */
  next: Step[];
  /** The leading sparse fit after this row: one object until it is refitted. Sinks leave it out. */
  model: Model;
  /** With `above` or `below`: whether and when the rows to come will pass that limit. */
  crossing?: Crossing;
  /** From `slantsByKey`: the keys whose models were dropped at this row, if any were. */
  evicted?: string[];
}

/** Whether and when a series will pass a limit, within the horizon. */
export interface Crossing {
  /** The limits that were asked about. */
  above?: number;
  below?: number;
  /** That any step is beyond a limit, from 0 to 1. */
  chance: number;
  /** When a crossing has become more likely than not. Null if it never does, and `time` also if the rows have none. */
  step: number | null;
  time: string | number | null;
  /** The steps that bound it at `level`, or null. */
  earliest: { step: number; time: string | number | null } | null;
  latest: { step: number; time: string | number | null } | null;
}

/** The forecast for `step` rows ahead. */
export interface Step {
  step: number;
  value: number;
  lower: number | null;
  upper: number | null;
  /** When the rows have times, spelt as theirs are. */
  time?: string | number;
  /** One value for each of the `percentiles` option, in its order. */
  percentiles?: number[];
}

/** What `ask` gives. */
export interface Answer {
  key?: string;
  /** Of the latest row, from which the steps count. */
  time?: string | number;
  next: Step[];
  total: Total;
  /** With `above` or `below`. */
  crossing?: Crossing;
}

/** The sum of the steps, with an interval that allows for their errors moving together. */
export type Total = Pick<Step, 'value' | 'lower' | 'upper' | 'percentiles'>;

/** A sparse additive fit: the intercept plus each term's spline. */
export interface Model {
  intercept: number;
  lambda: number;
  /** The EM step's τ, with the plain penalty only. */
  tau: number | null;
  /** Nonzero terms, strongest first; empty before the first fit. */
  terms: Term[];
  /** From `slants` and `seasonal`: the cycles that the series has, shortest first. */
  seasons?: Season[];
}

/** A cycle of the target. */
export interface Season {
  /** In a person's words, such as `daily, 24 rows`. */
  name: string;
  /** In rows. */
  period: number;
  /** The share that it explains of the variation left by the trend and the shorter seasons, from 0 to 1. */
  strength: number;
}

/** One series at one lag. */
export interface LaggedInput {
  input: string;
  lag: number;
}

/** A spline function of one lagged input, or of two. */
export interface Term extends LaggedInput {
  /** The other half of an interaction. */
  with?: LaggedInput & { basis: Basis };
  basis: Basis;
  /** The standard deviation of its contribution, in the target's units. */
  strength: number;
  shape: 'linear' | 'curved';
  /** Of its B-splines, in the target's units. In an interaction, the index of `with`'s spline runs fastest. */
  coefficients: number[];
  /** Of a confirmed term: its curve is over each input's distance from its usual value at that point of its seasons. */
  offSeason?: true;
}

/** B-splines on equally spaced knots. The data lies between `knots[degree]` and `knots.at(-1 - degree)`. */
export interface Basis {
  degree: number;
  knots: number[];
}

/** A forecast with the terms that later rows have borne out. */
export interface ConfirmedForecast extends Forecast {
  /** Strongest first; one array until the selection is made again. Sinks leave it out. */
  confirmed: Term[];
}

/** Why a forecast is what it is: `intercept` and the contributions add up to `value`. */
export interface Explanation {
  value: number;
  intercept: number;
  /** Largest first. One that is no spline term, such as a season, a known input or your own member, has a `name`. */
  terms: (LaggedInput & { with?: LaggedInput; name?: string; contribution: number })[];
  /** The blend's members, with weights that sum to 1. */
  members: { name: string; weight: number; value: number }[];
  /** What is added to the members' weighted sum for the latest error, for bounds and for absent rows. It is among the terms. */
  correction: number;
}

/** Which series help to predict which. */
export interface Graph {
  /** The position of the last row that it has seen. */
  index: number;
  nodes: string[];
  edges: Edge[];
  /** The series that have seasons, which are taken off before any edge is judged. Periods are in rows. */
  seasons?: { series: string; periods: number[] }[];
  /** Groups of series that move together more than the edges explain, if there are any. */
  sharedCauses?: SharedCause[];
}

/** A sign that something which drives several series is not among them. */
export interface SharedCause {
  series: string[];
  /** The median size of the correlation between two of them: of their errors, or of their values if they drift together. */
  correlation: number;
  /** Whether it was estimated from these series, and the edges judged beyond it. If not, distrust those among them. */
  allowedFor: boolean;
  message: string;
}

/** A confirmed term of `to`'s model. */
export interface Edge {
  from: string;
  to: string;
  lag: number;
  strength: number;
  shape: Term['shape'];
  /** The inputs that `from` acts in a product with, if any. */
  with?: LaggedInput[];
  /** Set if it has no effect apart from those. `term` is then the strongest product. */
  onlyWith?: true;
  term: Term;
}

/** The opening or the closing of an incident. `index` and `time` are of the row at which that happened. */
export interface Incident extends RowPlace {
  status: 'open' | 'closed';
  key?: string;
  /** After `slantsVector`: the series that it is about. */
  series?: string;
  reason: IncidentReason;
  /** How far the series has departed, where 1 is just enough to open an incident. On closing, the most that it did. */
  severity: number;
  /** On closing: why. */
  ending?: IncidentEnding;
  /** On opening, the two figures that `message` compares. On closing, the row's forecast and its value. */
  expected: number | null;
  actual: number | null;
  /** The row that opened it. With `key`, `series` and whether it is a `will-cross`, it tells one incident from another. */
  first: RowPlace;
  /** Its latest odd row. */
  last: RowPlace;
  /** The usual time from one of the series' rows to the next, if they have times: in milliseconds, for dates. */
  spacing?: number;
  /** A sentence for the person on call. */
  message: string;
}

/** The series came back, it stayed where it went, another incident took over, or its key was dropped. */
export type IncidentEnding = 'recovered' | 'settled' | 'overtaken' | 'evicted';

/** News of incidents that began together. `index` and `time` are of the incident's event that caused it. */
export interface IncidentGroup extends RowPlace {
  status: 'open' | 'grown' | 'closed';
  /** What `by` gave for its incidents. */
  scope?: string;
  /** Where its first incident opened. With `scope` and the first member, it tells one group from another. */
  first: RowPlace;
  /** All that have joined, in that order. */
  members: Pick<Incident, 'key' | 'series' | 'reason'>[];
  /** That of its worst incident. */
  severity: number;
  message: string;
}

/** What a person would call the fault. */
export type IncidentReason =
  | 'spike'
  | 'drop'
  | 'shift'
  | 'drift'
  | 'stuck'
  | 'no-data'
  | 'missed-peak'
  | 'broken-relation'
  | 'erratic'
  | 'will-cross';

/** Where a row stands in its series. */
export interface RowPlace {
  index: number;
  time?: string | number;
}

/** Something odd in the feed that did not stop it. */
export interface Warning {
  kind:
    | 'repeated-time'
    | 'backward-time'
    | 'skipped-time'
    | 'unreadable-time'
    | 'wild-value'
    | 'bad-row'
    | 'evicted-key'
    | 'long-horizon'
    | 'turned-away-key'
    | 'relearned'
    | 'late-record'
    | 'missing-records';
  message: string;
  /** The row's position in its series. */
  index: number;
  key?: string;
  /** How many of this kind there have been, this one included, and the position of the first. */
  count: number;
  firstIndex: number;
}
