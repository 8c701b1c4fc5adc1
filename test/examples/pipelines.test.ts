import { expect, it } from 'vitest';
import { execute, ROOT } from '../support/project.js';

const run = (name) => execute(ROOT, process.execPath, '--import', 'tsx', `examples/${name}.ts`);

it('the first pipeline forecasts both ways, and names the true drivers', async () => {
  const { stdout, stderr } = await run('first-pipeline');
  expect(stdout.match(/next x2: -?\d\.\d\d \(90%: -?\d\.\d\d to -?\d\.\d\d\)/g)).toHaveLength(2);
  expect(stdout.match(/x1 at lag 1: curved/g)).toHaveLength(2);
  expect(stdout.match(/x1 at lag 7/g)).toHaveLength(2);
  expect(stderr).toBe('');
});

it('the pipeline with groupBy and bufferTime alerts on the one faulty host', async () => {
  const { stdout, stderr } = await run('with-rxjs');
  expect(stdout).toMatch(/Alerts:\n {2}db at minute 345: cpu \d\d, expected \d\d\n/);
  expect(stdout).not.toMatch(/web|cache/);
  expect(stdout).toContain('Watched 3 hosts');
  expect(stderr).toBe('');
});
