// The sections that compare one speed with another.
import { isolated } from '../measure/isolated.js';
import { rate } from '../measure/speed.js';
import { count, figure } from '../support/figures.js';
import type { Flags } from '../support/program.js';
import { literal, NAMES, ours, type Section, shown, sized, STANDARD_ROWS, times, type Verdict } from './section.js';

function againstLiteral(model: keyof typeof NAMES, least: number): Section {
  const mostMse = 0.045;
  const verdict = (warm: boolean, flags: Flags): Verdict => {
    const [run, base] = [ours(model, { rows: STANDARD_ROWS, ...(warm && { warm }) }, flags), literal(flags)];
    const ratio = rate(run) / rate(base);
    return {
      work: warm ? 'The same, once the code is compiled' : `${NAMES[model]}, experiment 1, ${count(run.rows)} rows`,
      measured: shown(run),
      against: `Literal: ${shown(base)}`,
      result: times(ratio),
      target: `${least}× or more, MSE under ${mostMse}`,
      met: ratio >= least && run.mse < mostMse,
    };
  };
  return (flags) => ({ verdicts: [verdict(false, flags), verdict(true, flags)] });
}

export const chain = againstLiteral('chain', 500);
export const slants = againstLiteral('slants', 100);

export const lags: Section = (flags) => {
  const most = 20;
  const longest = flags.quick ? 16 : 80;
  const [few, many] = [
    ours('chain', { rows: STANDARD_ROWS }, flags),
    ours('chain', { rows: STANDARD_ROWS, lags: longest }, flags),
  ];
  const ratio = rate(few) / rate(many);
  const verdict = {
    work: `Six operators, ${longest} lags, ${count(many.rows)} rows`,
    measured: shown(many),
    against: `8 lags: ${shown(few)}`,
    result: `${times(ratio)} the cost`,
    target: `At most ${most}×`,
    met: ratio <= most,
  };
  return { verdicts: [verdict] };
};

export const wide: Section = (flags) => {
  const [least, mostMegabytes] = [3, 500];
  const shape = flags.quick ? { series: 4, lags: 8 } : { series: 20, lags: 25 };
  const [run, base] = [ours('chain', { rows: 50_000, ...shape }, flags), literal(flags)];
  const [ratio, megabytes] = [rate(run) / rate(base), run.peak / 2 ** 20];
  const verdict = {
    work: `Six operators, ${shape.series} series × ${shape.lags} lags, ${count(run.rows)} rows`,
    measured: shown(run),
    against: `Literal on experiment 1: ${shown(base)}`,
    result: `${times(ratio)}, in ${figure(megabytes)} MB`,
    target: `${least}× or more, under ${mostMegabytes} MB`,
    met: ratio >= least && megabytes < mostMegabytes,
  };
  return { verdicts: [verdict] };
};

export const latency: Section = (flags) => {
  const [{ median, tail, longest, mse }, base] = [
    isolated('latency', { rows: sized(STANDARD_ROWS, flags) }),
    literal(flags),
  ];
  const ms = (seconds: number) => `${figure(1000 * seconds)} ms`;
  const ratio = tail * rate(base);
  const verdict = {
    work: "slants(), 99.9th percentile of a row's time",
    measured: `${ms(tail)} (median ${ms(median)}, longest ${ms(longest)}), MSE ${figure(mse)}`,
    against: `Literal: ${ms(1 / rate(base))} a row, MSE ${figure(base.mse)}`,
    result: times(ratio),
    target: 'Under 1×',
    met: ratio < 1,
  };
  return { verdicts: [verdict] };
};

export const cli: Section = (flags) => {
  const [rows, least] = [1_000_000, 0.5];
  const [run, library] = [isolated('command', { rows: sized(rows, flags) }), ours('slants', { rows }, flags)];
  const ratio = rate(run) / rate(library);
  const verdict = {
    work: `\`slants forecast\`, a CSV of ${count(run.rows)} rows`,
    measured: shown(run),
    against: `slants(): ${shown(library)}`,
    result: times(ratio),
    target: `${least}× or more`,
    met: ratio >= least,
  };
  return { verdicts: [verdict] };
};
