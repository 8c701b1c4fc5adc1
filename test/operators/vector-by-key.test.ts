import { from } from 'rxjs';
import { expect, it } from 'vitest';
import { ask, incidents, modelState, slantsVector } from '../../operators/index.js';

const rows = Array.from({ length: 240 }, (_, t) => ({
  host: 'ab'[t % 2],
  cpu: 50 + Math.sin(t * t),
  disk: t / 9 + Math.cos(t * t),
}));
const OPTIONS = { lags: 2, onWarning() {} };

function run(some, options, ...later) {
  const values = [];
  from(some)
    .pipe(slantsVector({ ...OPTIONS, ...options }), ...later)
    .subscribe((value) => values.push(value));
  return values;
}

it.each([[undefined], [['disk', 'cpu']]])(
  'gives each key the records of a model of its own, with targets %j',
  (targets) => {
    const keyed = run(rows, { key: 'host', targets });
    const alone = run(
      rows.filter(({ host }) => host === 'b').map(({ cpu, disk }) => ({ cpu, disk })),
      { targets },
    );
    expect(keyed.filter(({ cpu }) => cpu.key === 'b')).toEqual(
      alone.map(({ cpu, disk }) => ({ cpu: { ...cpu, key: 'b' }, disk: { ...disk, key: 'b' } })),
    );
  },
);

it('carries on from a state, answers for a key and a series, and relearns', () => {
  const before = modelState();
  run(rows.slice(0, 200), { key: 'host', state: before });
  const state = modelState(before.toBytes());
  const rest = run(rows.slice(200), { key: 'host', state });
  expect(rest).toEqual(run(rows, { key: 'host' }).slice(200));
  expect(ask(state, { key: 'b', series: 'disk', horizon: 1 }).next).toEqual(rest.at(-1).disk.next);
  const [live, saved] = [before, modelState(before.toBytes())].map((each) =>
    ask(each, { key: 'b', series: 'disk', horizon: 3 }),
  );
  expect(saved).toEqual(live);
  const [row] = run(rows.slice(200), { key: 'host', lags: 3, relearn: true, state: modelState(before.toBytes()) });
  expect(row).toMatchObject({ cpu: { index: 100 }, disk: { index: 100 } });
});

it('forecasts no series of a key that is turned away, and closes the incidents of one that is evicted', () => {
  const crowded = run(rows.slice(0, 20), { key: 'host', maxKeys: 1 });
  expect(new Set(crowded.map(({ cpu, disk }) => `${cpu.next.length} ${disk.next.length}`))).toEqual(
    new Set(['1 1', '0 0']),
  );
  const failing = rows.flatMap((row, t) => (row.host === 'b' || t < 200 ? row : t < 206 ? { ...row, disk: 900 } : []));
  expect(run(failing, { key: 'host', idleRows: 9 }, incidents())).toMatchObject([
    { status: 'open', key: 'a', series: 'disk' },
    { status: 'closed', key: 'a', series: 'disk', ending: 'evicted' },
  ]);
});

it('refuses maxKeys with no key', () => {
  expect(() => slantsVector({ maxKeys: 5 })).toThrow('maxKeys must be left out unless key is given');
});
