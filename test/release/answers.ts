import { createHash } from 'node:crypto';

/** What the daemon says to a GET under /api/v1. Of bytes it keeps a digest, and of a refusal only what is stable. */
export async function ask(url, path) {
  const response = await fetch(`${url}/api/v1/${path}`);
  const type = response.headers.get('content-type');
  if (!response.ok) return { status: response.status, code: (await response.json()).code };
  if (type.includes('json')) return response.json();
  if (type.includes('csv')) return columns(await response.text());
  const bytes = Buffer.from(await response.arrayBuffer());
  return { sha256: createHash('sha256').update(bytes).digest('hex') };
}

/** Columns keep their places, so that more can only be added at the end. */
function columns(text) {
  const number = (cell) => (cell !== '' && Number.isFinite(Number(cell)) ? Number(cell) : cell);
  const lines = text.trimEnd().split(/\r?\n/);
  return lines.map((line) => ({ ...line.split(',').map(number) }));
}

/** Where an answer departs from the released one. It may have more fields, but no more or fewer items in a list. */
export function departures(released, answer, path = '') {
  if (released === null || typeof released !== 'object' || answer === null || typeof answer !== 'object') {
    return released === answer ? [] : [`${path} was ${JSON.stringify(released)}, and is ${JSON.stringify(answer)}`];
  }
  if (Array.isArray(released) && released.length !== answer.length) {
    return [`${path} had ${released.length} items, and has ${answer.length}`];
  }
  return Object.entries(released).flatMap(([key, value]) => departures(value, answer[key], `${path}.${key}`));
}
