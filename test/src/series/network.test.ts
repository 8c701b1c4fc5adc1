import { statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { FAMILY_INPUTS } from '../../../src/series/network/inputs.js';
import { Network } from '../../../src/series/network/network.js';
import { samplesOf } from '../../../training/samples.js';
import examples from '../../fixtures/network.json' with { type: 'json' };
import { distance } from '../../support/measure.js';

it.each(examples.map((example) => [example.inputs.length, example]))(
  'the network gives what PyTorch gave in training, with %d families',
  (_, { facts, inputs, steps, ahead, ...expected }) => {
    expect(inputs[0]).toHaveLength(FAMILY_INPUTS);
    // With no forecaster left out for its small weight.
    const network = new Network(Float32Array.from(facts), Float32Array.from(inputs.flat()), 1e-300);
    expect(distance(network.fading.map(Math.log), expected.fading.map(Math.log))).toBeLessThan(1e-3);
    steps.forEach((step, i) => {
      const { weights, smoothers, widths, knots, lasting } = network.weigh(step, ahead[i]);
      expect(distance(weights, expected.families[i])).toBeLessThan(1e-3);
      expect(distance(smoothers, expected.smoothers[i].flat())).toBeLessThan(1e-3);
      expect(distance(widths.map(Math.log), expected.widths[i].map(Math.log))).toBeLessThan(1e-3);
      expect(distance([...knots, lasting], [...expected.knots[i], expected.lasting[i]])).toBeLessThan(1e-3);
    });
  },
);

it('its weights take under 100 KB', () => {
  expect(statSync(new URL('../../../src/series/network/weights.ts', import.meta.url)).size).toBeLessThan(100_000);
});

it('a seed gives the same training samples each time, and another gives others', () => {
  const [first, again, other] = [3, 3, 4].map((seed) => [...samplesOf(seed)]);
  expect(first.length).toBeGreaterThan(0);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});
