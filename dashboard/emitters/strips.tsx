import type { JSX } from 'preact';
import type { EmitterDetail } from '../../core/model/emitter.ts';
import { formatFixed } from '../../core/text/figures.ts';
import { zoneName, zoneOffsetMs } from '../../core/text/times.ts';
import { formatSeconds } from '../../core/units.ts';
import { timeZone } from '../preferences/preferences.ts';

/** So that one short burst shows. */
const LEAST_HEIGHT = 0.2;
const LEAST_RANGE_DB = 10;

/** Heights from 0 to 1. Null draws nothing. */
function Bars({
  label,
  heights,
  marksOnly,
}: {
  label: string;
  heights: readonly (number | null)[];
  marksOnly?: boolean;
}): JSX.Element {
  const bars = heights.map((height, k) =>
    height === null ? '' : `M${k + 0.08} ${1 - height}h0.84V${marksOnly ? 1.08 - height : 1}h-0.84z`,
  );
  return (
    <svg class="strip" role="img" aria-label={label} viewBox={`0 0 ${heights.length} 1`} preserveAspectRatio="none">
      <path d={bars.join('')} />
    </svg>
  );
}

function Strip({
  caption,
  ends,
  children,
}: {
  caption: string;
  ends: [string, string];
  children: JSX.Element;
}): JSX.Element {
  return (
    <figure>
      {children}
      <figcaption>
        <span>{ends[0]}</span>
        <span>{caption}</span>
        <span>{ends[1]}</span>
      </figcaption>
    </figure>
  );
}

function endsOf({ shares, stepSeconds }: EmitterDetail['activity']): [string, string] {
  return [`−${formatSeconds(shares.length * stepSeconds, 2)}`, 'latest'];
}

export function ActivityStrip({ activity }: Pick<EmitterDetail, 'activity'>): JSX.Element {
  const heights = activity.shares.map((share) => (share > 0 ? LEAST_HEIGHT + (1 - LEAST_HEIGHT) * share : null));
  return (
    <Strip caption="on the air" ends={endsOf(activity)}>
      <Bars label="Activity" heights={heights} />
    </Strip>
  );
}

export function LevelStrip({ activity, unit }: Pick<EmitterDetail, 'activity' | 'unit'>): JSX.Element | null {
  const levels = activity.peakDb.filter((level) => level !== null);
  if (levels.length === 0) return null;
  const [lowest, highest] = [Math.min(...levels), Math.max(...levels)];
  const rangeDb = Math.max(LEAST_RANGE_DB, 1.2 * (highest - lowest));
  const heights = activity.peakDb.map((level) =>
    level === null ? null : 0.54 + (level - (lowest + highest) / 2) / rangeDb,
  );
  return (
    <Strip caption={`peaks of ${formatFixed(lowest)} to ${formatFixed(highest)} ${unit}`} ends={endsOf(activity)}>
      <Bars label="Level over time" heights={heights} marksOnly />
    </Strip>
  );
}

/** Hours are kept in UTC, so a zone that is off by half an hour is shown to the nearest whole one. */
export function HoursStrip({ hourlySeconds }: Pick<EmitterDetail, 'hourlySeconds'>): JSX.Element | null {
  const most = Math.max(...hourlySeconds.map((seconds) => seconds ?? 0));
  if (most === 0) return null;
  const shift = Math.round(zoneOffsetMs(Date.now(), timeZone.value) / 3_600_000);
  const heights = hourlySeconds.map((_, hour) => {
    const seconds = hourlySeconds[(hour - shift + 24) % 24];
    return seconds === null ? null : Math.max(0.04, seconds / most);
  });
  return (
    <Strip caption={`hours of the day, ${zoneName(Date.now(), timeZone.value)}`} ends={['0', '24']}>
      <Bars label="Hours of the day" heights={heights} />
    </Strip>
  );
}
