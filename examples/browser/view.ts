import { type Forecast, type Term, termValue } from 'rx-slants';
import uPlot from 'uplot';
import { CHANGE_AT, NOISE, ROWS, type Rule, ruleAt } from './experiment.js';

const HEIGHT = 220;
const POINTS = 41;
const LATEST_ROWS = 60;
const ERROR_ROWS = 50;
const TERMS_NAMED = 4;

export function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`index.html has no #${id}`);
  return found;
}

const colour = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A chart of two lines: the truth, dashed, and the model's. */
function chart(id: string, ranges: { x?: [number, number]; y?: [number, number] }): uPlot {
  const place = element(id);
  const axis = {
    stroke: colour('muted'),
    grid: { stroke: colour('rule'), width: 1 },
    ticks: { show: false },
    size: 36,
  };
  const line = { width: 2, points: { show: false } };
  const options: uPlot.Options = {
    width: place.clientWidth,
    height: HEIGHT,
    pxAlign: false,
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: ranges.x }, y: { range: ranges.y } },
    axes: [axis, { ...axis }],
    series: [{}, { ...line, stroke: colour('truth'), dash: [6, 4] }, { ...line, stroke: colour('fit') }],
  };
  const plot = new uPlot(options, [[], [], []], place);
  new ResizeObserver(() => plot.setSize({ width: place.clientWidth, height: HEIGHT })).observe(place);
  return plot;
}

const curves = [1, 7].map((lag) => ({ lag, plot: chart(`lag-${lag}`, { y: [-2, 2] }) }));
const forecast = chart('forecast', {});
const error = chart('error', { x: [0, ROWS], y: [0, 1.6] });

/** Both curves are centred, since a constant may sit in any term. A term that the lasso dropped is flat. */
function curveData(term: Term | undefined, { reach, effects }: Rule, lag: number): uPlot.AlignedData {
  const x = Array.from({ length: POINTS }, (_, i) => reach * ((2 * i) / (POINTS - 1) - 1));
  const centred = (effect: (x: number) => number): number[] => {
    const middle = mean(x.map(effect));
    return x.map((value) => effect(value) - middle);
  };
  return [x, centred(effects[lag]), centred((value) => (term ? termValue(term, value) : 0))];
}

function errorData(records: Forecast[]): uPlot.AlignedData {
  const scored = records.filter((record) => record.error !== null);
  const squares = scored.map((record) => (record.error ?? 0) ** 2);
  const recent = squares.map((_, i) =>
    i < ERROR_ROWS ? null : Math.sqrt(mean(squares.slice(i + 1 - ERROR_ROWS, i + 1))),
  );
  return [scored.map(({ index }) => index), scored.map(() => NOISE), recent];
}

/** Shows a run's records so far. */
export function draw(records: Forecast[]): void {
  const { index = 0, model } = records.at(-1) ?? {};
  const terms = model?.terms ?? [];
  const rule = ruleAt(index);
  const phase = !model ? 'warming up' : index < CHANGE_AT ? 'before the change' : 'after the change';
  const named = terms
    .slice(0, TERMS_NAMED)
    .map((term) => `${term.input} at lag ${term.lag} (${term.strength.toFixed(2)})`);
  element('row').textContent = `Row ${index + 1} of ${ROWS}, ${phase}`;
  element('rule').textContent = rule.text;
  element('terms').textContent = named.join(', ') || 'none yet';

  for (const { lag, plot } of curves) {
    plot.setData(
      curveData(
        terms.find((term) => term.input === 'x1' && term.lag === lag),
        rule,
        lag,
      ),
    );
  }
  const latest = records.slice(-LATEST_ROWS);
  forecast.setData([
    latest.map((row) => row.index),
    latest.map((row) => row.actual),
    latest.map((row) => row.predicted),
  ]);
  error.setData(errorData(records));
}
