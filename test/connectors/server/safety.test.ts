import { expect, it } from 'vitest';
import { Budget } from '../../../connectors/server/budget.js';
import { liveServer } from '../../../connectors/server/index.js';
import { modelState } from '../../../operators/index.js';
import { HOSTILE, rowsOf, serve, servedFleet } from './served.js';

const state = modelState();
const TOKEN = 'open:sesame';

it('is read-only', async () => {
  const { reply } = await serve({ state });
  for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS'])
    expect(await reply('/api/keys', { method })).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD' } });
  expect(await reply('/api/keys', { method: 'HEAD' })).toMatchObject({ status: 200, body: '' });
});

it("listens on loopback, where it refuses a Host that isn't its own", async () => {
  const { url, reply } = await serve({ state });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const statusOf = async (host, path) => (await reply(path, { headers: { host } })).status;
  for (const host of ['localhost:1', 'LOCALHOST', '127.0.0.1:80', '[::1]:80'])
    expect(await statusOf(host, '/api/keys'), host).toBe(200);
  for (const host of ['other.example', '127.0.0.1.other.example', 'localhost.other.example', 'a@localhost', '10.0.0.1'])
    for (const path of ['/', '/api/keys', '/metrics', '/health']) expect(await statusOf(host, path), host).toBe(403);
});

it('links to its public address, which is then its own Host too', async () => {
  const { link, reply } = await serve({ state, publicUrl: 'https://ops.example/slants/' });
  expect(link('a b', 'cpu')).toBe('https://ops.example/slants/#key=a+b&series=cpu');
  expect((await reply('/api/keys', { headers: { host: 'ops.example' } })).status).toBe(200);
});

it('says so if its port is taken', async () => {
  const { port } = await serve({ state });
  await expect(liveServer({ state, port })).rejects.toThrow(/can't serve on .*EADDRINUSE/);
});

it.each(['0.0.0.0', '::', 'this-machine'])('needs a token to listen on %s', async (host) => {
  await expect(liveServer({ state, port: 0, host })).rejects.toThrow('needs a token, or withoutToken: true');
});

it('takes any Host on another address, once that is asked for', async () => {
  const { reply } = await serve({ state, host: '0.0.0.0', withoutToken: true });
  expect((await reply('/api/keys', { headers: { host: 'slants.example' } })).status).toBe(200);
});

it('with a token, tells a caller who lacks it only whether all is well', async () => {
  const { reply } = await serve({ state, host: '0.0.0.0', token: TOKEN, health: () => ({ problem: 'no input' }) });
  const as = (authorization, path = '/api/keys') => reply(path, { headers: { authorization } });
  const basic = (password) => `Basic ${btoa(`anyone:${password}`)}`;
  for (const path of ['/', '/page.js', '/api/keys', '/api/ask', '/api/incidents', '/metrics', '/view/overview'])
    expect(await reply(path)).toMatchObject({
      status: 401,
      headers: { 'www-authenticate': expect.stringMatching(/^Basic/) },
    });
  for (const wrong of ['Bearer', 'Bearer open', `Bearer ${TOKEN}s`, basic('sesame'), TOKEN])
    expect((await as(wrong)).status, wrong).toBe(401);
  for (const right of [`Bearer ${TOKEN}`, basic(TOKEN)]) expect((await as(right)).status).toBe(200);
  expect(await reply('/health')).toMatchObject({ status: 503, body: 'unhealthy\n' });
  expect(await as(`Bearer ${TOKEN}`, '/health')).toMatchObject({ status: 503, body: 'no input\n' });
});

it.each([{ token: 'my secret' }, { token: ['secret'] }, { publicUrl: 'http://me:secret@slants.example' }])(
  'refuses %j without quoting it',
  async (options) => {
    const { message } = await liveServer({ state, port: 0, ...options }).catch((error) => error);
    expect(message).toContain(`${Object.keys(options)} must be`);
    expect(message).not.toContain('secret');
  },
);

it('keeps a key as text in /metrics and in its link', async () => {
  const { send, body, link } = await servedFleet();
  send(rowsOf([HOSTILE], 0, 3));
  const label = String.raw`<img src=x onerror=alert(1)> \"a\"\\\n&b=#,`;
  expect(await body('/metrics')).toContain(`\nslants_incident_open{key="${label}",series="cpu"} 0\n`);
  expect((await body(`/api/ask?horizon=1&${new URL(link(HOSTILE)).hash.slice(1)}`)).key).toBe(HOSTILE);
});

it('refuses a question that is too large', async () => {
  const { send, reply } = await servedFleet();
  send(rowsOf(['a'], 0, 3));
  for (const question of ['horizon=50001', 'horizon=600d', 'horizon=20000&percentiles=10,90'])
    expect(await reply(`/api/ask?key=a&${question}`)).toMatchObject({
      status: 400,
      body: { error: expect.stringContaining("over the server's limit of 50000") },
    });
});

it('turns away a caller who asks without pause, and still answers scrapes and probes', async () => {
  const { send, reply } = await servedFleet();
  send(rowsOf(['a'], 0, 100));
  let last;
  do last = await reply('/api/ask?key=a&horizon=50000&above=60', { method: 'HEAD' });
  while (last.status === 200);
  expect(last).toMatchObject({ status: 429, headers: { 'retry-after': expect.stringMatching(/^[1-9]\d*$/) } });
  for (const path of ['/metrics', '/health']) expect((await reply(path)).status).toBe(200);
});

it.each([
  ['answers', (work) => work()],
  ['failures', (work) => (work(), JSON.parse('{'))],
  ['answers that come later', (work) => Promise.resolve().then(work)],
])('spends only its share of the time on %s', async (_, answer) => {
  let [now, worked] = [0, 0];
  const budget = new Budget(() => now);
  const work = () => ([now, worked] = [now + 100, worked + 100]);
  for (; now < 1e5; now += 10) await budget.spend(() => answer(work)).catch(() => {});
  expect(worked / now).toBeGreaterThan(0.15);
  expect(worked / now).toBeLessThan(0.17);
});
