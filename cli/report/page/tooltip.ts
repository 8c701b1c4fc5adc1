import type uPlot from 'uplot';
import type { ChartSpec } from '../chart-spec.js';
import { dateText, digitsFor, figure, monthText } from '../figure.js';

const GAP = 12;

/** `steps`: the least differences that can be seen along x and y. */
function textAt({ x, lines, band }: ChartSpec, at: number, steps: number[]): string {
  const text = (value: number, axis = 1): string => figure(value, digitsFor(value, steps[axis]));
  const date = x.monthly ? monthText : dateText;
  const rows = [x.names?.[at] ?? (x.kind === 'date' ? date(x.values[at]) : `${x.label} ${text(x.values[at], 0)}`)];
  for (const { label, style, values } of lines) {
    const value = values[at] ?? null;
    if (value === null || (style === 'area' && value < 0.005)) continue;
    rows.push(
      style === 'marks' ? label : `${label}: ${style === 'area' ? `${Math.round(100 * value)}%` : text(value)}`,
    );
  }
  const [lower, upper] = [band?.lower[at] ?? null, band?.upper[at] ?? null];
  if (band?.label && lower !== null && upper !== null) rows.push(`${band.label}: ${text(lower)} to ${text(upper)}`);
  return rows.join('\n');
}

/** A hook that shows the values under the pointer. */
export function tooltip(spec: ChartSpec, steps: number[]): (plot: uPlot) => void {
  const box = Object.assign(document.createElement('div'), { className: 'tooltip' });
  return ({ cursor: { idx, left = -1 }, over }) => {
    if (idx === null || idx === undefined || left < 0) return box.remove();
    box.textContent = textAt(spec, idx, steps);
    over.append(box);
    const fitsRight = left + GAP + box.offsetWidth < over.clientWidth;
    box.style.left = `${fitsRight ? left + GAP : Math.max(-over.offsetLeft, left - GAP - box.offsetWidth)}px`;
  };
}
