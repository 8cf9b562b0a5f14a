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
  if (isSameEstimate(released, answer, path)) return [];
  if (path.includes('format=csv') && Array.isArray(released))
    [released, answer] = [released, answer].map(withEstimates);
  if (Array.isArray(released) && released.length !== answer.length) {
    return [`${path} had ${released.length} items, and has ${answer.length}`];
  }
  return Object.entries(released).flatMap(([key, value]) => departures(value, answer[key], `${path}.${key}`));
}

/**
 * History stores errors, and makes bounds when it is asked. Two kinds are made better than they were: those of an APD,
 * which must move by less than the released width or close where they were open, and the far one of a channel that
 * hardly ever changes state.
 */
function isSameEstimate({ value, low, high }, answer, path) {
  if (typeof value !== 'number' || answer.value !== value) return false;
  const isOpen = (bound) => typeof bound !== 'number';
  const width = (isOpen(high) ? value : high) - (isOpen(low) ? value : low);
  const isKept = (before, now, side) =>
    before === now || (!isOpen(now) && (isOpen(before) ? side * (now - value) >= 0 : Math.abs(now - before) < width));
  if (/quantiles\.\d+$|levelDb$/.test(path)) return isKept(low, answer.low, -1) && isKept(high, answer.high, 1);
  if (!/occupancy$/i.test(path)) return false;
  if (value < 0.03) return answer.low === low && answer.high > value && answer.high < 0.2;
  return value > 0.97 && answer.high === high && answer.low < value && answer.low > 0.8;
}

/** Gathers each figure of a CSV table with the two bounds that follow it. */
function withEstimates([header, ...rows]) {
  const starts = Object.keys(header)
    .map(Number)
    .filter((column) => /^(occupancy|bandOccupancy|levelDb)$/.test(header[column]));
  const gather = (row) => {
    const gathered = { ...row };
    for (const column of starts) {
      gathered[header[column]] = { value: row[column], low: row[column + 1], high: row[column + 2] };
      gathered[column + 1] = gathered[column + 2] = null;
    }
    return gathered;
  };
  return [header, ...rows.map(gather)];
}
