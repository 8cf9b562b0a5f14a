import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { formatSeconds } from '../../core/units.ts';
import { levelBasis, measurement, status, unit } from '../daemon/feed.ts';
import { clockAxis, linearAxis } from '../plots/axes.ts';
import type { Chart } from '../plots/chart.ts';
import { Plot } from '../plots/plot.tsx';
import { clamp, widthOf, type Range } from '../plots/range.ts';
import { timeZone } from '../preferences/preferences.ts';
import { trendChart, trendColumns } from '../statistics/trend.ts';
import { formatExactPercent, formatFixed, formatBounds, formatSigned } from '../../core/text/figures.ts';
import { Figure } from '../widgets/figure.tsx';
import { Panel } from '../widgets/panel.tsx';
import { follow, type Quarry } from './follow.ts';
import { endMsOf, verdictOf, type Reading } from './readings.ts';
import { Tone } from './tone.ts';

/** The trend is at least this long, and has room for this many readings. */
const TREND_MS = 60_000;
const TREND_READINGS = 30;
const WORDS = { stronger: '▲ Stronger', weaker: '▼ Weaker', same: '● No clear change', unsure: '◇ Too unsteady' };

function Bar({
  reading,
  peakDb,
  noiseDb,
}: {
  reading?: Reading;
  peakDb: number | null;
  noiseDb: number | null;
}): JSX.Element {
  const lowDb = 10 * Math.floor(((noiseDb ?? (peakDb ?? 0) - 40) - 2) / 10);
  const scale: Range = [lowDb, Math.max(lowDb + 40, 10 * Math.ceil(((peakDb ?? lowDb) + 2) / 10))];
  const at = (levelDb: number): string => `${(100 * (clamp(levelDb, scale) - lowDb)) / widthOf(scale)}%`;
  const { value = null, low = null, high = null } = reading?.power ?? {};
  return (
    <div
      class="bar"
      role="meter"
      aria-label="Level"
      aria-valuemin={lowDb}
      aria-valuemax={scale[1]}
      aria-valuenow={value ?? lowDb}
    >
      <div class="track">
        <i class="fill" style={{ width: at(value ?? lowDb) }} />
        {value !== null && (
          <i class="interval" style={{ left: at(low ?? -Infinity), right: `calc(100% - ${at(high ?? Infinity)})` }} />
        )}
        {peakDb !== null && <i class="peak" style={{ left: at(peakDb) }} />}
      </div>
      {linearAxis('', scale)
        .ticks(8, () => 1)
        .map((tick) => (
          <span key={tick.value} style={{ left: at(tick.value) }}>
            {tick.label}
          </span>
        ))}
    </div>
  );
}

function Comparison({ now, before, isHeld }: { now?: Reading; before?: Reading; isHeld: boolean }): JSX.Element {
  const verdict = now && before && verdictOf(now, before);
  const basis = isHeld
    ? 'the held level'
    : `${formatSeconds(now && before ? (endMsOf(now) - endMsOf(before)) / 1000 : 0, 1)} ago`;
  return (
    <p class={`verdict ${verdict?.direction ?? ''}`}>
      <strong role="status" aria-label="Verdict">
        {verdict ? WORDS[verdict.direction] : 'Measuring…'}
      </strong>
      <small>{verdict && `${formatSigned(verdict.changeDb)} dB from ${basis}`}</small>
    </p>
  );
}

/** Between transmissions the level stands still, so its age must show. */
function LastHeard({ reading }: { reading?: Reading }): JSX.Element {
  const nowMs = Date.parse(measurement.value?.start ?? '') + 1000 * (measurement.value?.durationSeconds ?? 0);
  const ageSeconds = reading ? Math.round((nowMs - endMsOf(reading)) / 1000) : 0;
  const age = ageSeconds > 1 ? `${formatSeconds(ageSeconds, 2)} ago` : 'just now';
  return <small>{reading ? `While on, ${age}` : 'Waiting for its next transmission…'}</small>;
}

export function Meter({ quarry, averagingSeconds }: { quarry: Quarry; averagingSeconds: number }): JSX.Element {
  const confidence = status.value?.settings.confidence ?? 0.95;
  const readings = useSignal<readonly Reading[]>([]);
  const held = useSignal<Reading | undefined>(undefined);
  const tone = useSignal<Tone | null>(null);
  const follower = useMemo(
    () => follow(quarry, averagingSeconds, confidence),
    [...quarry.edges, quarry.emitterId, averagingSeconds, confidence, levelBasis.value],
  );
  const { meter } = follower;

  useEffect(() => {
    readings.value = [];
    held.value = undefined;
    return follower.start((levelDb) => {
      readings.value = meter.readings;
      const noiseDb = follower.noiseDb();
      if (levelDb !== null && noiseDb !== null) tone.value?.play(levelDb - noiseDb);
    });
  }, [follower]);
  useEffect(() => () => tone.value?.close(), []);

  function toggleTone(): void {
    tone.value?.close();
    tone.value = tone.value ? null : new Tone();
  }

  function chart(): Chart | null {
    const last = readings.value.at(-1);
    if (!last) return null;
    const endMs = endMsOf(last);
    const longestSeconds = Math.max(...readings.value.slice(-TREND_READINGS).map((reading) => reading.durationSeconds));
    const fromMs = endMs - Math.max(TREND_MS, 1000 * TREND_READINGS * longestSeconds);
    const shown = readings.value.filter(({ startMs }) => startMs >= fromMs);
    return trendChart(shown, clockAxis([fromMs, endMs], timeZone.value), unit.value, 'Level');
  }

  const now = readings.value.at(-1);
  const noiseDb = follower.noiseDb();
  return (
    <>
      <Panel title="Level" class="meter">
        <div class="meter-head">
          <p class="level">
            <b>{formatFixed(now?.power.value)}</b> {unit.value}
            <small>{now && `${formatExactPercent(confidence)} interval: ${formatBounds(now.power)}`}</small>
            {quarry.emitterId !== undefined && <LastHeard reading={now} />}
          </p>
          <Comparison now={now} before={held.value ?? meter.earlier()} isHeld={held.value !== undefined} />
        </div>
        <Bar reading={now} peakDb={meter.peakDb} noiseDb={noiseDb} />
        <dl class="figures three">
          <Figure label="Peak hold" unit={unit.value}>
            {formatFixed(meter.peakDb)}
          </Figure>
          <Figure label="Above the noise" unit="dB">
            {formatFixed((now?.power.value ?? NaN) - (noiseDb ?? NaN))}
          </Figure>
          <Figure label="Held level" unit={unit.value}>
            {formatFixed(held.value?.power.value)}
          </Figure>
        </dl>
        <div class="buttons">
          <button type="button" aria-pressed={tone.value !== null} onClick={toggleTone}>
            Tone
          </button>
          <button
            type="button"
            disabled={!now}
            aria-pressed={held.value !== undefined}
            onClick={() => (held.value = held.value ? undefined : now)}
          >
            Compare with now
          </button>
          <button type="button" onClick={() => (meter.peakDb = null)}>
            Reset peak
          </button>
        </div>
      </Panel>
      <Plot title="Trend" class="plain trend" chart={chart} csv={() => trendColumns(readings.value, unit.value)} />
    </>
  );
}
