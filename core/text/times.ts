const formats = new Map<string, Intl.DateTimeFormat>();

function partsOf(timeMs: number, timeZone: string): Record<string, string> {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', {
      timeZone,
      timeZoneName: 'short',
      hourCycle: 'h23',
      year: 'numeric',
      month: '2-digit',
      day: '2-digit',
      hour: '2-digit',
      minute: '2-digit',
      second: '2-digit',
    });
  // Any spelling of a zone may be asked for, and only so many are kept.
  if (formats.size < 100) formats.set(timeZone, format);
  return Object.fromEntries(format.formatToParts(timeMs).map(({ type, value }) => [type, value]));
}

/** Such as `UTC`, `EST` or `GMT+1`. It depends on the moment, because of summer time. */
export function zoneName(timeMs: number, timeZone: string): string {
  return partsOf(timeMs, timeZone).timeZoneName;
}

/** How far the zone's clocks are ahead of UTC at that moment. */
export function zoneOffsetMs(timeMs: number, timeZone: string): number {
  const { year, month, day, hour, minute, second } = partsOf(timeMs, timeZone);
  return Date.UTC(+year, +month - 1, +day, +hour, +minute, +second) - 1000 * Math.floor(timeMs / 1000);
}

/** What the zone's clocks show, as `2026-03-29 14:05:09`. */
export function wallClock(timeMs: number, timeZone: string): string {
  const { year, month, day, hour, minute, second } = partsOf(timeMs, timeZone);
  return `${year}-${month}-${day} ${hour}:${minute}:${second}`;
}

export function formatMoment(timeMs: number, timeZone: string): string {
  return `${wallClock(timeMs, timeZone)} ${zoneName(timeMs, timeZone)}`;
}

export function formatClock(timeMs: number, timeZone: string): string {
  return formatMoment(timeMs, timeZone).slice(11);
}

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** Turns `2026-03-29` into `29 Mar`, which nobody takes for a time of day. */
export function formatDay(date: string): string {
  const [, month, day] = date.split('-').map(Number);
  return `${day} ${MONTHS[month - 1]}`;
}
