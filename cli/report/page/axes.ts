import type uPlot from 'uplot';
import type { Axis } from '../chart-spec.js';
import { digitsFor, figure } from '../figure.js';
import { colour } from './paint.js';
import type { Scale } from './scale.js';

const FONT = '12px system-ui, sans-serif';
const CHARACTER_WIDTH = 7.5;
const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];
const [YEAR, DATE] = ['\n{YYYY}', '\n{D} {MMM}'];

/** uPlot's table: from which step, the tick's text, then what to add where the year, month or day changes. */
const DATE_TICKS = [
  [365 * DAY, '{YYYY}', null, null, null, null, null, null, 1],
  [28 * DAY, '{MMM}', YEAR, null, null, null, null, null, 1],
  [DAY, '{D} {MMM}', YEAR, null, null, null, null, null, 1],
  [MINUTE, '{HH}:{mm}', `${DATE} {YYYY}`, null, DATE, null, null, null, 1],
  [SECOND, '{HH}:{mm}:{ss}', `${DATE} {YYYY}`, null, DATE, null, null, null, 1],
  [1, ':{ss}.{fff}', '\n{HH}:{mm}', null, null, null, '\n{HH}:{mm}', null, 1],
];

/** Steps between ticks. uPlot takes 30 days for a month, and 365 for a year. */
const WHOLE_MONTHS = [
  ...[1, 2, 3, 4, 6].map((months) => months * 30 * DAY),
  ...[1, 2, 5, 10, 25, 50, 100].map((years) => years * 365 * DAY),
];

/** Where the ticks are round thousands or more, they are written like 250K or 2M. */
function tickText(tick: number, step: number, { unit }: Scale): string {
  const value = Math.abs(tick) < step / 2 ? 0 : tick * unit;
  if (!Number.isFinite(value)) return '';
  const digits = digitsFor(tick, step);
  if (unit < 1e5 || unit > 1e12 || step * unit < 1000) return figure(value, digits);
  return value.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: digits });
}

function numbers(scale: Scale): uPlot.Axis {
  return {
    font: FONT,
    stroke: colour('muted'),
    grid: { stroke: colour('rule'), width: 1 },
    ticks: { show: false },
    values: (_plot, ticks: (number | null)[], _axis, _space, step) =>
      ticks.map((tick) => (tick === null ? '' : tickText(tick, step, scale))),
  };
}

export function xAxis({ kind, monthly, ticks: named }: Axis, scale: Scale): uPlot.Axis {
  if (named) {
    const splits = named.map(([at]) => at / scale.unit);
    return { ...numbers(scale), size: 26, splits: () => splits, values: () => named.map(([, text]) => text) };
  }
  if (kind === 'date')
    return { ...numbers(scale), values: DATE_TICKS, size: 42, space: 60, ...(monthly && { incrs: WHOLE_MONTHS }) };
  const [low, high] = scale.range;
  const longest = Math.max(...[low, high].map((end) => tickText(end, (high - low) / 4, scale).length));
  const axis = { ...numbers(scale), size: 26, space: 20 + CHARACTER_WIDTH * longest };
  const isWhole = (tick: number): boolean => Math.abs(tick * scale.unit - Math.round(tick * scale.unit)) < 1e-3;
  return kind === 'row'
    ? { ...axis, filter: (_plot, ticks) => ticks.map((tick) => (isWhole(tick) ? tick : null)) }
    : axis;
}

export function yAxis(scale: Scale, least: number): uPlot.Axis {
  return {
    ...numbers(scale),
    space: 34,
    size: (_plot, texts) => Math.max(least, ...(texts ?? []).map((text) => 10 + CHARACTER_WIDTH * text.length)),
  };
}
