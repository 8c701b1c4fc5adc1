import { count } from '../../output/terminal.js';
import type { StepError } from '../../summary/step-errors.js';
import { ahead, landmarks, rivalName } from '../../summary/wording.js';
import { chart, note, section, table } from '../blocks.js';
import type { Line } from '../chart-spec.js';
import { figure } from '../figure.js';
import { type Content, html } from '../markup.js';
import { percent } from '../words.js';
import { intervalName, type Subject } from './subject.js';

/** Errors within this share of each other are called the same. */
const SAME = 0.01;
/** When anomalies raise the error by more than this factor, it is no longer the typical one. */
const SKEW = 1.5;

function margin(model: number, rival: number): Content {
  const ratio = model / rival;
  if (model === rival || Math.abs(ratio - 1) < SAME) return 'about the same as';
  if (ratio < 1) return html`<b>${percent(1 - ratio)} lower</b> than`;
  return html`<b>${ratio < 2 ? percent(ratio - 1) : 'far'} higher</b> than`;
}

/** The last value is named too, where it does better than the last season. */
function beside({ model, rival, lastValue }: StepError, rivalText: string): Content {
  return [
    margin(model, rival),
    ` ${rivalText}`,
    lastValue < rival && [', and ', margin(model, lastValue), ' the last value’s'],
  ];
}

function verdict({ log: { tally }, unit }: Subject): Content {
  const { comparison, model, ordinary } = tally;
  const [first, last] = [comparison.steps[0], comparison.steps[comparison.steps.length - 1]];
  const skewed = ordinary.rows > 0 && model.rootMeanSquare > SKEW * ordinary.rootMeanSquare;
  return [
    html`The error ${ahead(first.step, unit)} is <b>${figure(first.model)}</b>, which is
      ${beside(first, `that of ${rivalName(comparison)}`)}. `,
    last !== first &&
      html`At ${ahead(last.step, unit)} it is <b>${figure(last.model)}</b>, which is
        ${beside(last, rivalName(comparison))}. `,
    skewed &&
      `Without the anomalies, the forecast ${ahead(1, unit)} was typically off by ${figure(ordinary.rootMeanSquare)}.`,
  ];
}

function runText({ log: { tally, earlier } }: Subject): Content {
  return [
    `The run had ${count(tally.rows, 'row')}`,
    earlier > 0 && ` (after ${earlier.toLocaleString('en')} in the saved state)`,
    tally.missing > 0 && `, ${tally.missing.toLocaleString('en')} of them with no value`,
    '. ',
  ];
}

function byStep({ log: { tally }, unit }: Subject): Content {
  const { steps, season } = tally.comparison;
  const rival = `Repeating the last ${season ? 'season' : 'value'}`;
  const lines: Line[] = [
    { label: 'This forecast', colour: 'model', values: steps.map(({ model }) => model) },
    { label: rival, colour: 'last', style: 'dashed', values: steps.map(({ rival }) => rival) },
  ];
  const names = steps.map(({ step }) => ahead(step, unit));
  const x = { kind: 'row' as const, label: 'ahead', values: steps.map(({ step }) => step), names };
  return html`<div class="beside">
    ${steps.length > 1 && html`<div>${chart('The error by step', { x, lines, fromZero: true, height: 200 })}</div>`}
    ${table(
      ['Ahead', 'Error', ...(season ? ['Last season'] : []), 'Last value'],
      landmarks(steps).map(({ step, model, rival, lastValue }) => [
        count(step, unit),
        ...[model, ...(season ? [rival] : []), lastValue].map((error) => figure(error)),
      ]),
    )}
  </div>`;
}

export function errorSection(subject: Subject): Content {
  const heading = 'How far off it has been';
  const { comparison, intervals, covered } = subject.log.tally;
  const { steps, season, latest } = comparison;
  if (steps.length === 0) return section(heading, [runText(subject), 'That is too few to judge a forecast.']);
  return section(
    heading,
    verdict(subject),
    byStep(subject),
    note([
      runText(subject),
      `Each error is the root mean square over ${latest ? `the latest ${count(latest, 'row')}` : 'them'}, of forecasts made before the value was seen. `,
      season && `The season that is repeated is the hardest to beat: ${season.name}. `,
      intervals > 0 &&
        `The ${intervalName(subject)} held ${percent(covered / intervals)} of the values, ${ahead(1, subject.unit)}.`,
    ]),
  );
}
