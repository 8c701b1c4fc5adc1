import { anchorsOf } from '../version-2/forecaster.js';
import type { Old } from '../version-2/stages.js';

/** In an old profile's array: its count of updates and of knots that are filled, and where its values begin. */
const [FILLED, UPDATES, VALUES] = [1, 2, 16];

/** The steadiest profile of each period, less its mean. A period's first predictor had it. */
function shapesOf({ periods, predictors }: Old): object[] {
  return periods.map((period: number) => {
    const { design, profile } = predictors.find((predictor: Old) => predictor.design.profile?.period === period);
    const values = profile.slice(VALUES, VALUES + design.profile.knots);
    const mean = values.reduce((sum: number, value: number) => sum + (value || 0), 0) / profile[FILLED];
    const cycles = profile[UPDATES] / profile[FILLED] || 0;
    return { period, cycles, values: values.map((value: number) => value - mean) };
  });
}

/** The simple forecasters start from the old shapes, and then learn the kept rows. Holidays and known inputs stay. */
function memberOf({ seasons, waiting }: Old, negative: boolean): object {
  const { unit, millis, review, holidays, known, bank } = seasons;
  const series = { unit, millis, news: 0, review, days: { holidays }, known, negative };
  return { series, shapes: shapesOf(bank), waiting };
}

/** `partsOf` migrates the states of the operators within a user's member. */
export function forecasterOf(saved: Old, settings: Old, partsOf: (parts: Old[]) => unknown): object {
  const { horizon } = settings;
  const paper = settings.method === 'paper';
  const steps = anchorsOf(horizon, paper);
  const targetOf = ({ blend: { says, worths, members, ...blend }, scorer, ...target }: Old): object => {
    const migrated = members.map((member: Old) => {
      if (member?.seasons) return memberOf(member, scorer.negative);
      return member?.stores ? { ...member, stores: member.stores.map(partsOf) } : member;
    });
    const intervals = scorer.intervals.map((anchor: Old, i: number) => ({ ...anchor, step: steps[i] }));
    return {
      ...target,
      blend: { ...blend, members: migrated, weights: says, gains: worths, reach: horizon },
      scorer: { ...scorer, intervals },
    };
  };
  // Every spline model forecast the whole horizon, and keeps doing so until it is seen not to help.
  const reach = { steps: horizon };
  return {
    ...saved,
    models: saved.models.map((model: Old) => ({ ...model, horizon, reach })),
    targets: saved.targets.map(targetOf),
  };
}
