import { randomUUID } from 'node:crypto';

/** A UUID of version 7, which sorts by time. With random ones, each stored event would rewrite a page of the index. */
export function newEventId(nowMs = Date.now()): string {
  const time = nowMs.toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}
