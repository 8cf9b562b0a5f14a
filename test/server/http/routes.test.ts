import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_ACCESS } from '../../../server/config/access-settings.ts';
import { LIMITS } from '../../../server/http/limits.ts';
import { listen } from '../../../server/http/listen.ts';
import { tableRows } from '../../support/docs.ts';
import { FakeReceiver } from '../../support/fake-receiver.ts';
import { realWindow, startServer } from '../../support/http-server.ts';

const MAIN = '/api/v1/receivers/main';
const outcome = (response) => [response.statusCode, response.json()];

describe('receivers', () => {
  test('a PATCH answers with the settings achieved', async () => {
    const { call } = await startServer();
    const { settings } = (await call(`PATCH ${MAIN}`, { payload: { centerHz: 433_920_000 } })).json();
    expect(settings).toMatchObject({ centerHz: 433_920_000, fftSize: 1024 });
    expect((await call('GET /api/v1/receivers')).json()).toMatchObject([{ name: 'main', state: 'running', settings }]);
  });

  test.for([
    [{ centerHz: 3e9 }, /up to 2 GHz/],
    [{ fftSize: 1000 }, /^fftSize: must be a power of two/],
    [{ channels: [{ name: 'a', lowHz: 2, highHz: 1 }] }, /^channels\.0: the low edge/],
    [{ centerHz: '433M' }, /^centerHz: .*number/],
    [{ source: 'capture.cu8' }, /source/],
    [{ dataDir: 'elsewhere' }, /dataDir/],
    [[], /object/],
  ])('a PATCH of %j is refused by name, and changes nothing', async ([payload, message]) => {
    const { call, receiver } = await startServer();
    expect(outcome(await call(`PATCH ${MAIN}`, { payload }))).toMatchObject([
      400,
      { message: expect.stringMatching(message) },
    ]);
    expect(receiver.calls).toEqual([]);
  });

  test('the measurement is 503, with the reason, unless it is current', async () => {
    const { call, receiver } = await startServer();
    expect(outcome(await call(`GET ${MAIN}/measurement`))).toMatchObject([503, { code: 'no-measurement' }]);
    receiver.measure(realWindow());
    expect((await call(`GET ${MAIN}/measurement`)).body).toBe(JSON.stringify(realWindow().measurement));
    receiver.goDown('It was unplugged.');
    expect(outcome(await call(`GET ${MAIN}/measurement`))).toMatchObject([
      503,
      { message: expect.stringContaining('unplugged') },
    ]);
  });

  test('totals are reset, and a mask is learned only from a running receiver', async () => {
    const { call, receiver } = await startServer();
    const learn = async (seconds) => (await call(`POST ${MAIN}/learn-mask`, { payload: { seconds } })).statusCode;
    expect((await call(`POST ${MAIN}/reset-totals`)).statusCode).toBe(204);
    expect([await learn(30), await learn(0)]).toEqual([202, 400]);
    receiver.goDown();
    expect(await learn(30)).toBe(503);
    expect(receiver.calls).toEqual([['resetTotals'], ['learnMask', 30]]);
  });

  test('an unknown name gets the names that exist', async () => {
    const { call } = await startServer();
    expect(outcome(await call('GET /api/v1/receivers/mian'))).toMatchObject([
      404,
      { message: expect.stringContaining('main') },
    ]);
  });
});

test('the daemon is ready only while every receiver runs, and healthy regardless', async () => {
  const receivers = [new FakeReceiver('a'), new FakeReceiver('b')];
  const { call } = await startServer({ receivers });
  const probe = async () => [(await call('GET /healthz')).statusCode, (await call('GET /readyz')).statusCode];
  expect(await probe()).toEqual([200, 200]);
  for (const state of ['starting', 'down', 'ended']) {
    receivers[1].state = state;
    expect(await probe()).toEqual([200, 503]);
  }
});

describe('bad requests', () => {
  const json = { 'content-type': 'application/json' };

  test('a body that is too large, is not JSON, or is cut off', async () => {
    const { call } = await startServer();
    const patch = async (payload, headers) => outcome(await call(`PATCH ${MAIN}`, { payload, headers }));
    expect(await patch(' '.repeat(LIMITS.bodyBytes + 1), json)).toMatchObject([413, { code: 'body-too-large' }]);
    expect(await patch('{"centerHz":', json)).toMatchObject([400, { code: 'invalid-request' }]);
    for (const type of ['text/plain', 'application/x-www-form-urlencoded']) {
      expect(await patch('{"biasTee":true}', { 'content-type': type })).toMatchObject([415, { code: 'not-json' }]);
    }
  });

  test('a body that is nested or wrong throughout gets a short answer, and one with too many values is not parsed', async () => {
    const { call } = await startServer();
    for (const [count, status] of [
      [LIMITS.bodyValues - 9, 400],
      [LIMITS.bodyValues + 1, 413],
    ]) {
      for (const payload of ['['.repeat(count) + ']'.repeat(count), `{"channels":[${'0,'.repeat(count)}0]}`]) {
        const { statusCode, body } = await call(`PATCH ${MAIN}`, { payload, headers: json });
        expect([statusCode, body.length < 1200]).toEqual([status, true]);
      }
    }
  });

  test('the largest valid settings are within the limits, and so is an empty body', async () => {
    const { call } = await startServer();
    const edges = { lowHz: 433_920_000.123456, highHz: 433_930_000.123456 };
    const channel = (_, k) => ({
      ...edges,
      name: `${k}`.padEnd(100, '無'),
      detailed: false,
      thresholdDb: -50,
      expectCarrier: true,
    });
    const payload = {
      channels: Array.from({ length: 2000 }, channel),
      ignore: Array(1000).fill(edges),
      mask: Array(2000).fill({ ...edges, limitDb: -80 }),
    };
    expect((await call(`PATCH ${MAIN}`, { payload })).statusCode).toBe(200);
    expect((await call(`POST ${MAIN}/reset-totals`, { headers: json })).statusCode).toBe(204);
  });

  test('no mutation of a valid body, and no path, is an internal error', async () => {
    const { call, logged } = await startServer();
    const valid = JSON.stringify({ centerHz: 1e8, gainDb: 'auto', channels: [{ name: 'a', lowHz: 1, highHz: 2 }] });
    await fc.assert(
      fc.asyncProperty(
        fc.nat(valid.length),
        fc.nat(9),
        fc.string({ maxLength: 4 }),
        fc.webPath(),
        async (at, cut, text, path) => {
          const payload = valid.slice(0, at) + text + valid.slice(at + cut);
          expect([200, 400]).toContain((await call(`PATCH ${MAIN}`, { payload, headers: json })).statusCode);
          const stray = await call(`GET /x${path}`);
          if (stray.statusCode !== 200) expect(Object.keys(stray.json())).toEqual(['code', 'message']);
        },
      ),
      { numRuns: 200 },
    );
    expect(logged.filter(({ level }) => level === 'error')).toEqual([]);
  });

  test("a fault of the daemon's own is logged, and not shown", async () => {
    const { call, receiver, logged } = await startServer();
    receiver.update = () => Promise.reject(new TypeError('private detail'));
    const { statusCode, body } = await call(`PATCH ${MAIN}`, { payload: {} });
    expect([statusCode, body.includes('private')]).toEqual([500, false]);
    expect(logged).toMatchObject([{ level: 'error', err: { message: 'private detail' } }]);
  });
});

test('the dashboard is served with its assets cached, and nothing beside its folder is', async () => {
  const { call, dataDir } = await startServer();
  writeFileSync(join(dataDir, 'private.txt'), 'private');
  expect((await call('GET /')).headers).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
  });
  expect((await call('GET /assets/page-1.js')).headers['cache-control']).toContain('immutable');
  expect((await call('GET /assets/missing.js')).headers['cache-control']).toBe('no-store');
  for (const path of ['/..%2fprivate.txt', '/assets/%2e%2e%2f%2e%2e%2fprivate.txt', '/assets/', '/%00', '/%zz']) {
    expect([400, 403, 404], path).toContain((await call(`GET ${path}`)).statusCode);
  }
});

test('a port in use is a fault that may pass, and names the flag', async () => {
  const [first, second] = [await startServer(), await startServer({ listens: false })];
  await expect(second.server.listen({ host: '127.0.0.1', port: first.port })).rejects.toMatchObject({
    name: 'SdrmonError',
    message: expect.stringContaining('--port'),
  });
});

test.for([
  ['EADDRNOTAVAIL', 'SdrmonError'],
  ['EAI_AGAIN', 'SdrmonError'],
  ['ENOTFOUND', 'SdrmonError'],
  ['EINVAL', 'UsageError'],
  ['EACCES', 'UsageError'],
])('listening that fails with %s is a %s', async ([code, name]) => {
  const app = { listen: () => Promise.reject(Object.assign(new Error(code), { code })) };
  await expect(listen(app, { host: 'sensor', port: 80 })).rejects.toMatchObject({ name });
});

describe('OpenAPI', () => {
  const operations = ({ paths }) =>
    Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({
        route: `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`,
        ...operation,
      })),
    );

  test('docs/api.md lists exactly the routes that exist, with what each needs', async () => {
    const { call } = await startServer();
    const described = operations((await call('GET /api/v1/openapi.json')).json());
    const inCode = described.map(({ route, security }) => [route, security[0]?.token[0] ?? 'nothing']);
    expect(Object.fromEntries(tableRows('api.md', 'route'))).toEqual(Object.fromEntries(inCode));
    expect(described.filter(({ summary }) => !summary)).toEqual([]);
  });

  test('every JSON answer fits the schema that describes it', async () => {
    const { call, receiver } = await startServer({ stores: true });
    receiver.measure(realWindow({ start: new Date().toISOString() }));
    const ajv = new Ajv({ strict: false, validateFormats: false });
    const checked = [];
    for (const { route, responses } of operations((await call('GET /api/v1/openapi.json')).json())) {
      const response = route.startsWith('GET') && (await call(route.replace(/:\w+/g, 'main')));
      if (!response?.headers?.['content-type']?.includes('json')) continue;
      const { schema } = (responses[response.statusCode] ?? responses.default).content['application/json'];
      expect(ajv.validate(schema, response.json()) || ajv.errors, route).toBe(true);
      if (response.statusCode === 200) checked.push(route);
    }
    expect(checked).toEqual(expect.arrayContaining(['GET /api/v1/receivers/:name/measurement', 'GET /api/v1/status']));
  });
});

test('docs/security.md states the limits that hold', () => {
  expect(tableRows('security.md', 'limit').map(([, value]) => Number(value))).toEqual([
    LIMITS.bodyBytes,
    LIMITS.bodyValues,
    LIMITS.signInBodyBytes,
    LIMITS.requestSeconds,
    DEFAULT_ACCESS.maxClients,
    LIMITS.connections,
    LIMITS.clientMessageBytes,
    LIMITS.backlogBytes,
    LIMITS.heldMessages,
    LIMITS.sessionDays,
  ]);
});
