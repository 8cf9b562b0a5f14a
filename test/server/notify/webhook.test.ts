import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchForNotices } from '../../../server/notify/notices.ts';
import { Webhook } from '../../../server/notify/webhook.ts';
import { play } from '../../support/emitters.ts';
import { FakeReceiver } from '../../support/fake-receiver.ts';
import { realWindow, startServer } from '../../support/http-server.ts';

const QUICK = { firstRetryMs: 20, spacingMs: 0, refillMs: 0 };
const notice = (text, type = 'new-emitter') => ({ type, title: 'Title', text });

/** A webhook whose other end, on loopback, gives these answers in turn and then 200. It never answers for null. */
async function start({ answers = [], pace = {}, settings = {}, user = '' } = {}) {
  const [posts, logged] = [[], []];
  const server = createServer(async (request, response) => {
    posts.push({ body: await json(request), headers: request.headers, path: request.url, atMs: performance.now() });
    const answer = answers.length > 0 ? answers.shift() : 200;
    if (answer !== null) response.writeHead(...[answer].flat()).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const note = (fields, message) => logged.push(fields.reason ?? message);
  const url = `http://${user}127.0.0.1:${server.address().port}/hook`;
  const webhook = new Webhook({ url, ...settings }, { info: note, warn: note }, { ...QUICK, ...pace });
  onTestFinished(() => (webhook.close(), void server.close().closeAllConnections()));
  return { webhook, posts, logged, texts: () => posts.map(({ body }) => body.message) };
}

test("the body has Slack's text with its markup escaped, and ntfy's topic, title and message", async () => {
  const { webhook, posts } = await start({ settings: { topic: 'radio', token: 'tk_1' } });
  webhook.send(notice('<!channel> & co'));
  await expect
    .poll(() => posts)
    .toMatchObject([
      {
        headers: { 'content-type': 'application/json', authorization: 'Bearer tk_1' },
        body: { text: '&lt;!channel&gt; &amp; co', topic: 'radio', title: 'Title', message: '<!channel> & co' },
      },
    ]);
});

test('a user and a password in the address are sent as basic authentication', async () => {
  const { webhook, posts } = await start({ user: 'me:p%40ss@' });
  webhook.send(notice('a'));
  await expect.poll(() => posts[0]?.headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
});

test('failures are tried again at growing intervals, in order, and logged once', async () => {
  const { webhook, posts, texts, logged } = await start({ answers: [503, 503, 503, [429, { 'retry-after': '0.4' }]] });
  ['a', 'b'].forEach((text) => webhook.send(notice(text)));
  await expect.poll(texts).toEqual(['a', 'a', 'a', 'a', 'a', 'b']);
  [20, 40, 80, 400].forEach((leastMs, k) => expect(posts[k + 1].atMs - posts[k].atMs).toBeGreaterThan(leastMs - 3));
  expect(logged).toEqual(['it answered 503', 'it answered 429', 'the webhook takes notices again']);
});

test('a server that never answers is given up on, and tried again', async () => {
  const { webhook, posts, logged } = await start({ answers: [null], pace: { timeoutMs: 300 } });
  webhook.send(notice('a'));
  await expect.poll(() => [logged[0], posts.length > 1]).toEqual(['no answer in 0.3 s', true]);
});

test('a refusal or a redirect is not repeated or followed, and the next notice says so', async () => {
  const { webhook, posts, texts } = await start({ answers: [400, [307, { location: '/elsewhere' }]] });
  ['a', 'b', 'c', 'd'].forEach((text) => webhook.send(notice(text)));
  await expect.poll(texts).toEqual(['a', 'b (1 more could not be sent.)', 'c (2 more could not be sent.)', 'd']);
  expect(new Set(posts.map(({ path }) => path))).toEqual(new Set(['/hook']));
});

test('a flood is paced and cut short, and does not push out word of a receiver', async () => {
  const { webhook, posts } = await start({ pace: { mostQueued: 5, burst: 2, refillMs: 100 } });
  for (let k = 0; k < 1000; k++) webhook.send(notice(String(k), k === 1 ? 'receiver-down' : 'new-emitter'));
  await expect.poll(() => posts.map(({ body }) => parseInt(body.message))).toEqual([0, 1, 997, 998, 999]);
  expect(posts[0].body.dropped).toBe(995);
  expect(posts[4].atMs - posts[0].atMs).toBeGreaterThan(295);
});

test('a new emitter, a broken mask and an outage are each told once, and a reopening not at all', () => {
  const window = realWindow({ mask: { state: 'broken', brokenSeconds: 1, worstExcessDb: 12, worstHz: 100.25e6 } });
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [receiver, notices] = [new FakeReceiver(), []];
  onTestFinished(watchForNotices(receiver, (each) => notices.push(each)));
  play(
    receiver.emitters,
    [1, 70, 75].map((at) => ({ at, seconds: 0.056, hz: at < 60 ? 433e6 : 433.92e6 })),
    { to: 80 },
  );
  for (const waitMs of [1000, 300_000, 400_000, 0]) {
    receiver.measure(window);
    vi.advanceTimersByTime(waitMs);
  }
  for (const downMs of [1000, 60_000]) {
    receiver.goDown();
    vi.advanceTimersByTime(downMs);
    receiver.emit('status', Object.assign(receiver, { state: 'running' }).status());
  }
  expect(notices.map(({ text }) => text.replace(/ at main on .* \(simulated\)/, ''))).toEqual([
    'New emitter: 433.92 MHz, 12 kHz wide, heard once, for 56 ms, −30 dBFS.',
    'Mask broken: 12.0 dB over at 100.250 MHz.',
    'Mask broken: 12.0 dB over at 100.250 MHz.',
    'Receiver down: The radio was unplugged.',
    'Receiver back: it was down for 1 min.',
  ]);
});

test('the API cannot set it', async () => {
  const { call } = await startServer({ listens: false });
  const { statusCode } = await call('PATCH /api/v1/receivers/main', {
    payload: { webhook: { url: 'http://127.0.0.1/' } },
  });
  expect(statusCode).toBe(400);
});
