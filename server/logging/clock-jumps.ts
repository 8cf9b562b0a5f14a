import type { Log } from './log.ts';

const CHECK_MS = 2000;
/** More than NTP slews between two checks. */
const LEAST_JUMP_MS = 250;

/** Logs each step of the wall clock, which explains a gap or an overlap in the dates of results. Returns a way to stop. */
export function logClockJumps(log: Log): () => void {
  const read = (): number => Date.now() - performance.now();
  let offsetMs = read();
  const timer = setInterval(() => {
    const [nowMs, newOffsetMs] = [Date.now(), read()];
    // A pause between the two clocks' readings looks like a jump, so a second reading must agree.
    if (Math.abs(read() - newOffsetMs) > LEAST_JUMP_MS / 10) return;
    const jumpMs = Math.round(newOffsetMs - offsetMs);
    offsetMs = newOffsetMs;
    if (Math.abs(jumpMs) < LEAST_JUMP_MS) return;
    const [from, to] = [nowMs - jumpMs, nowMs].map((timeMs) => new Date(timeMs).toISOString());
    log.warn({ seconds: jumpMs / 1000, from, to }, 'the wall clock jumped, and the dates of results follow it');
  }, CHECK_MS).unref();
  return () => clearInterval(timer);
}
