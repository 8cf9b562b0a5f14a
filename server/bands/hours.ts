/** Whether the local time lies in hours such as `22:00-06:00`. Equal ends are the whole day. */
export function isWithin(hours: string | undefined, now: Date): boolean {
  if (hours === undefined) return true;
  const [fromHour, fromMinute, toHour, toMinute] = (hours.match(/\d+/g) ?? []).map(Number);
  const sinceStart = (hour: number, minute: number): number =>
    (60 * (hour - fromHour) + minute - fromMinute + 1440) % 1440;
  return sinceStart(now.getHours(), now.getMinutes()) < (sinceStart(toHour, toMinute) || 1440);
}
