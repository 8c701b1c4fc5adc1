import fc from 'fast-check';

/** Checks a property on seeded cases. PROPERTY_SEED draws others, and PROPERTY_SCALE multiplies their number. */
export function forAll(arbitrary, runs, holds) {
  const { PROPERTY_SEED = 1, PROPERTY_SCALE = 1 } = process.env;
  fc.assert(
    fc.property(arbitrary, (value) => void holds(value)),
    {
      seed: Number(PROPERTY_SEED),
      numRuns: runs * Number(PROPERTY_SCALE),
      endOnFailure: true,
      includeErrorInReport: true,
    },
  );
}

export const seeds = fc.noBias(fc.nat(1_000_000));
