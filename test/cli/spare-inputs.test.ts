import { expect, it } from 'vitest';
import { spareInputs } from '../../cli/kafka/spare-inputs.js';
import { seededRandom } from '../../src/simulate.js';

const { uniform } = seededRandom(1);
const NAMES = ['user', 'system', 'idle', 'nice', 'cores', 'noise'];
function fleet(hosts, length) {
  const row = (host, user = uniform(), system = uniform()) => {
    return { user, system, idle: 100 - user - system, nice: 0.1, cores: host % 4, noise: uniform() };
  };
  return Array.from({ length: hosts }, (_, host) => Array.from({ length }, () => row(host)));
}
const spare = (...given) => Object.fromEntries(spareInputs(NAMES, ...given));
const final = (index) => ({ index, model: { terms: [{ input: 'system' }] } });

it('finds inputs that are constant for each key, implied by others, or in no settled model', () => {
  const evident = { idle: 'implied by the others', nice: 'constant', cores: 'constant' };
  expect(spare(fleet(5, 30), [final(29)])).toEqual(evident);
  expect(spare(fleet(2, 300), [final(299)])).toEqual({ ...evident, noise: 'in no model so far' });
});

it('compares the keys of a fleet that has one row of each, and says nothing of a few rows', () => {
  expect(spare(fleet(100, 1), [])).toEqual({ idle: 'implied by the others', nice: 'constant' });
  expect(spare(fleet(2, 3), [])).toEqual({});
});
