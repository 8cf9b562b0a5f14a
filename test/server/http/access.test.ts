import { hostname } from 'node:os';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { accessSettingsSchema, checkExposure, DEFAULT_ACCESS } from '../../../server/config/access-settings.ts';
import { Credentials } from '../../../server/http/access/credentials.ts';
import { tableRows } from '../../support/docs.ts';
import { bearer, openStream, startServer, TOKENS } from '../../support/http-server.ts';

afterEach(() => vi.useRealTimers());

const RETUNE = ['PATCH /api/v1/receivers/main', { centerHz: 433.92e6, biasTee: true }];
const cookieOf = (response) => ({ cookie: response.headers['set-cookie'].split(';')[0] });
const signIn = (call, token, options) => call('POST /sign-in', { payload: { token }, ...options });

describe('tokens', () => {
  test('every route in the manual, with no token, a wrong one, the read-only one and the control one', async () => {
    const { call } = await startServer({ access: TOKENS });
    const expected = {
      nothing: ['let in', 'let in', 'let in', 'let in'],
      read: [401, 401, 'let in', 'let in'],
      control: [401, 401, 403, 'let in'],
    };
    const documented = tableRows('api.md', 'route');
    const unlisted = ['GET /assets/page-1.js', 'GET /index.html', 'GET /no/such/page', 'HEAD /metrics'].map((route) => [
      route,
      'read',
    ]);
    expect(documented.length).toBeGreaterThan(20);
    for (const [k, [route, needs]] of [...documented, ...unlisted].entries()) {
      const outcomes = [];
      for (const headers of [{}, bearer('wrong'), bearer(TOKENS.readToken), bearer(TOKENS.token)]) {
        const { statusCode } = await call(route.replace(/:\w+/g, 'main'), { headers, remoteAddress: `127.0.1.${k}` });
        outcomes.push([401, 403, 429, 500].includes(statusCode) ? statusCode : 'let in');
      }
      expect(outcomes, route).toEqual(expected[needs]);
    }
  });

  test('the same four on the WebSocket', async () => {
    const { url } = await startServer({ access: TOKENS });
    const callers = [{}, bearer('wrong'), bearer(TOKENS.readToken), bearer(TOKENS.token)];
    const streams = await Promise.all(callers.map((headers) => openStream(url, { headers })));
    expect(streams.map(({ status }) => status)).toEqual([401, 401, 101, 101]);
  });

  test('only the control token reaches the radio', async () => {
    const { call, receiver } = await startServer({ access: TOKENS });
    const [route, payload] = RETUNE;
    for (const token of ['wrong', TOKENS.readToken, TOKENS.token.slice(0, -1), `${TOKENS.token}x`]) {
      await call(route, { payload, headers: bearer(token) });
    }
    await call(`${route}?token=${TOKENS.token}`, { payload });
    expect(receiver.calls).toEqual([]);
    await call(route, { payload, headers: bearer(TOKENS.token) });
    expect(receiver.calls).toEqual([['update', payload]]);
  });

  test.for([
    [{}, {}, { canControl: true, signInRequired: false }],
    [TOKENS, bearer(TOKENS.token), { canControl: true, signInRequired: true }],
    [TOKENS, bearer(TOKENS.readToken), { canControl: false, signInRequired: true }],
    [{ readToken: 'r' }, bearer('r'), { canControl: false, signInRequired: true }],
    [{ ...TOKENS, open: true }, {}, { code: 'token-required' }],
  ])('the session says what a caller may do (%#)', async ([access, headers, session]) => {
    const { call } = await startServer({ access });
    expect((await call('GET /api/v1/session', { headers })).json()).toMatchObject(session);
  });

  test('no token or cookie reaches the log or an answer', async () => {
    const { call, logged } = await startServer({ access: TOKENS });
    const headers = cookieOf(await signIn(call, TOKENS.token));
    const answers = [
      await signIn(call, 'mistyped-secret', { headers: { accept: 'text/html' } }),
      await call('GET /metrics', { headers: bearer('mistyped-secret') }),
      await call(RETUNE[0], { payload: RETUNE[1], headers }),
      await call('GET /api/v1/status', { headers: bearer(TOKENS.readToken) }),
    ];
    expect(logged.map(({ message }) => message)).toEqual(['signed in', 'wrong token', 'settings changed']);
    const text = inspect([logged, answers.map(({ body }) => body)], { depth: null, maxStringLength: null });
    for (const secret of [...Object.values(TOKENS), 'mistyped-secret', headers.cookie.slice(-43)])
      expect(text).not.toContain(secret);
  });
});

describe('failed attempts', () => {
  const attempt = async (call, token, { headers, ...options } = {}) =>
    (await call('GET /api/v1/session', { headers: { ...bearer(token), ...headers }, ...options })).statusCode;

  test('ten wrong tokens lock an address out for a minute, but not its sessions, nor other addresses', async () => {
    const { call } = await startServer({ access: TOKENS });
    const session = cookieOf(await signIn(call, TOKENS.token));
    vi.useFakeTimers({ toFake: ['performance'] });
    for (let k = 0; k < 5; k++) {
      expect([await attempt(call, `a${k}`), (await signIn(call, `b${k}`)).statusCode]).toEqual([401, 401]);
    }
    expect(await signIn(call, TOKENS.token)).toMatchObject({ statusCode: 429, headers: { 'retry-after': '60' } });
    expect(await attempt(call, TOKENS.token)).toBe(429);
    expect(await attempt(call, TOKENS.token, { headers: { 'x-forwarded-for': '127.0.0.9' } })).toBe(429);
    expect(await attempt(call, TOKENS.token, { remoteAddress: '127.0.0.2' })).toBe(200);
    expect((await call('GET /api/v1/session', { headers: session })).statusCode).toBe(200);
    vi.advanceTimersByTime(60_000);
    expect(await attempt(call, TOKENS.token)).toBe(200);
  });

  test('a scraper that repeats an outdated token is refused, and locks nobody out', async () => {
    const { call, logged } = await startServer({ access: TOKENS });
    for (let k = 0; k < 30; k++) expect(await attempt(call, 'outdated')).toBe(k < 10 ? 401 : 429);
    expect(await attempt(call, TOKENS.token)).toBe(200);
    expect(logged).toHaveLength(2);
  });

  test('behind a trusted proxy callers are told apart, and an IPv6 network is one caller', async () => {
    const { call } = await startServer({ access: { ...TOKENS, trustedProxies: ['127.0.0.1'] } });
    const from = (address) => ({ headers: { 'x-forwarded-for': address } });
    for (let k = 1; k <= 10; k++) await attempt(call, `guess${k}`, from(`2001:db8::${k}`));
    expect(await attempt(call, TOKENS.token, from('2001:db8:0:0:1:2:3:4'))).toBe(429);
    expect(await attempt(call, TOKENS.token, from('2001:db8:0:1::1'))).toBe(200);
  });
});

describe('sessions', () => {
  test('a page leads to the sign-in page, whose cookie has the role of its token until signing out', async () => {
    const { call } = await startServer({ access: TOKENS });
    expect(await call('GET /', { headers: { accept: 'text/html' } })).toMatchObject({
      statusCode: 303,
      headers: { location: 'sign-in' },
    });
    const signedIn = await signIn(call, ` ${TOKENS.readToken}\n`);
    expect(signedIn.headers.location).toBe('./');
    expect(signedIn.headers['set-cookie']).toMatch(/; Max-Age=2592000; HttpOnly; SameSite=Lax$/);
    // A proxy's own Basic credentials may come along.
    const headers = { ...cookieOf(signedIn), authorization: 'Basic dTpw' };
    expect((await call('GET /', { headers })).body).toContain('Dashboard');
    expect((await call(RETUNE[0], { payload: RETUNE[1], headers })).json().code).toBe('read-only');
    expect((await call('POST /sign-out', { headers })).headers['set-cookie']).toContain('Max-Age=0');
    expect((await call('GET /', { headers })).statusCode).toBe(401);
  });

  test('the cookie is Secure when the page is on HTTPS', async () => {
    const { call } = await startServer({ access: { ...TOKENS, publicUrl: 'https://example.org/sdr/' } });
    const { headers } = await signIn(call, TOKENS.token, { headers: { origin: 'https://example.org' } });
    expect(headers['set-cookie']).toContain('; Secure');
  });

  test('a session outlives a restart, but not its token or 30 days', () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const cookie = new Credentials(TOKENS).startSession('control');
    const restarted = new Credentials(TOKENS);
    expect(restarted.roleOfSession(cookie)).toBe('control');
    expect(new Credentials({ ...TOKENS, token: 'another' }).roleOfSession(cookie)).toBeNull();
    expect(new Credentials({ ...TOKENS, token: null }).roleOfSession(cookie)).toBeNull();
    vi.advanceTimersByTime(30 * 86_400_000);
    expect(restarted.roleOfSession(cookie)).toBeNull();
  });

  test('a cookie that is changed in any way allows nothing', () => {
    const credentials = new Credentials(TOKENS);
    const cookie = credentials.startSession('read');
    expect(credentials.roleOfSession(cookie.replace('read', 'control'))).toBeNull();
    fc.assert(
      fc.property(fc.nat(cookie.length), fc.nat(2), fc.string({ maxLength: 2 }), (at, cut, inserted) => {
        const changed = cookie.slice(0, at) + inserted + cookie.slice(at + cut);
        expect(credentials.roleOfSession(changed)).toBe(changed === cookie ? 'read' : null);
      }),
      { numRuns: 1000 },
    );
  });
});

describe('other websites', () => {
  test('the daemon answers to addresses and to its own names, and to no other', async () => {
    const { call } = await startServer({
      access: { allowedHosts: ['Sensor.lan'], publicUrl: 'https://example.org/sdr/' },
    });
    const statusFor = async (host) => (await call('GET /api/v1/receivers', { headers: { host } })).statusCode;
    for (const host of [
      'localhost:8073',
      '127.0.0.1',
      '[::1]:80',
      '192.0.2.7:8073',
      hostname(),
      'sensor.LAN.:1',
      'example.org',
    ]) {
      expect(await statusFor(host), host).toBe(200);
    }
    for (const host of [
      'other.example',
      'localhost.other.example',
      '127.0.0.1.other.example',
      'other.example@localhost',
      'localhost:x',
    ]) {
      expect(await statusFor(host), host).toBe(403);
    }
  });

  test('a foreign page can neither retune nor open the stream', async () => {
    const { call, url, port, receiver } = await startServer();
    const host = `127.0.0.1:${port}`;
    for (const origin of [
      'https://other.example',
      'null',
      `http://127.0.0.1:${port + 1}`,
      `http://${host}.other.example`,
    ]) {
      expect((await call(RETUNE[0], { payload: RETUNE[1], headers: { host, origin } })).json().code).toBe(
        'foreign-origin',
      );
      expect((await call('POST /api/v1/receivers/main/reset-totals', { headers: { host, origin } })).statusCode).toBe(
        403,
      );
      expect((await openStream(url, { origin })).status).toBe(403);
    }
    const rebound = { origin: 'http://other.example', headers: { host: 'other.example' } };
    expect((await openStream(url, rebound)).status).toBe(403);
    expect(receiver.calls).toEqual([]);
    expect((await openStream(url, { origin: `http://${host}` })).status).toBe(101);
  });

  test('answers and refusals alike carry the security headers, and no CORS header', async () => {
    const { call } = await startServer({ access: TOKENS });
    for (const route of ['GET /sign-in', 'GET /metrics']) {
      const { headers } = await call(route);
      expect(headers).toMatchObject({
        'x-content-type-options': 'nosniff',
        'x-frame-options': 'DENY',
        'cache-control': 'no-store',
      });
      expect(headers['content-security-policy']).toMatch(/default-src 'self'.*frame-ancestors 'none'/);
      expect(Object.keys(headers).join()).not.toContain('access-control');
    }
  });
});

describe('settings', () => {
  test('anything but loopback needs a token, or to be declared open', () => {
    for (const host of ['127.0.0.1', '127.8.0.1', '::1', 'localhost'])
      expect(() => checkExposure(host, DEFAULT_ACCESS)).not.toThrow();
    for (const host of ['0.0.0.0', '::', '192.0.2.7', 'sensor.lan', '127.example.org', '']) {
      expect(() => checkExposure(host, DEFAULT_ACCESS), host).toThrow(/--token.*--open/);
      for (const cure of [{ token: 't' }, { readToken: 't' }, { open: true }])
        checkExposure(host, { ...DEFAULT_ACCESS, ...cure });
    }
  });

  test('the two tokens must differ', () => {
    expect(() => checkExposure('127.0.0.1', { ...DEFAULT_ACCESS, token: 't', readToken: 't' })).toThrow(/--read-token/);
  });

  test.for([
    { token: '' },
    { token: 'two words' },
    { publicUrl: 'example.org' },
    { allowedHosts: ['http://pi'] },
    { trustedProxies: ['nginx'] },
  ])('%j is refused with the form that it should have', (change) => {
    expect(accessSettingsSchema.safeParse({ ...DEFAULT_ACCESS, ...change }).error.issues[0].message).toMatch(
      /^must be/,
    );
  });
});
