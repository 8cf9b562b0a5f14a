import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { formatSeconds, toDb } from '../../core/units.ts';
import { frame, levelBasis, measurement, status, unit } from '../daemon/feed.ts';
import { clockAxis, linearAxis } from '../plots/axes.ts';
import { binsOf, powerWithin } from '../plots/bins.ts';
import type { Chart } from '../plots/chart.ts';
import { Plot } from '../plots/plot.tsx';
import { clamp, widthOf, type Range } from '../plots/range.ts';
import { timeZone } from '../preferences/preferences.ts';
import { trendChart, trendColumns } from '../statistics/trend.ts';
import { formatExactPercent, formatFixed, formatBounds, formatSigned } from '../../core/text/figures.ts';
import { Figure } from '../widgets/figure.tsx';
import { Panel } from '../widgets/panel.tsx';
import { LevelMeter, verdictOf, type Reading } from './level-meter.ts';
import { Tone } from './tone.ts';

const TREND_MS = 60_000;
const WORDS = { stronger: '▲ Stronger', weaker: '▼ Weaker', same: '● No clear change', unsure: '◇ Too unsteady' };

/** The power that noise alone puts between the edges. */
function noiseDbWithin(edges: Range): number | null {
  const floorDb = measurement.value?.noiseFloor.value ?? null;
  return floorDb === null ? null : floorDb + 10 * Math.log10(widthOf(edges));
}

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
    : `${formatSeconds(((now?.startMs ?? 0) - (before?.startMs ?? 0)) / 1000, 1)} ago`;
  return (
    <p class={`verdict ${verdict?.direction ?? ''}`}>
      <strong role="status" aria-label="Verdict">
        {verdict ? WORDS[verdict.direction] : 'Measuring…'}
      </strong>
      <small>{verdict && `${formatSigned(verdict.changeDb)} dB from ${basis}`}</small>
    </p>
  );
}

export function Meter({ edges, averagingSeconds }: { edges: Range; averagingSeconds: number }): JSX.Element {
  const confidence = status.value?.settings.confidence ?? 0.95;
  const readings = useSignal<readonly Reading[]>([]);
  const held = useSignal<Reading | undefined>(undefined);
  const tone = useSignal<Tone | null>(null);
  const meter = useMemo(
    () => new LevelMeter(averagingSeconds, confidence),
    [...edges, averagingSeconds, confidence, levelBasis.value],
  );

  useEffect(() => {
    readings.value = [];
    held.value = undefined;
    return frame.subscribe((next) => {
      if (!next) return;
      const power = powerWithin(binsOf(next, next.meanDb), edges);
      if (meter.add(power, next.startMs, next.durationSeconds)) readings.value = meter.readings;
      const [levelDb, noiseDb] = [toDb(power), noiseDbWithin(edges)];
      if (levelDb !== null && noiseDb !== null) tone.value?.play(levelDb - noiseDb);
    });
  }, [meter]);
  useEffect(() => () => tone.value?.close(), []);

  function toggleTone(): void {
    tone.value?.close();
    tone.value = tone.value ? null : new Tone();
  }

  function chart(): Chart | null {
    const last = readings.value.at(-1);
    if (!last) return null;
    const endMs = last.startMs + 1000 * last.durationSeconds;
    const fromMs = endMs - Math.max(TREND_MS, 60_000 * last.durationSeconds);
    const shown = readings.value.filter(({ startMs }) => startMs >= fromMs);
    return trendChart(shown, clockAxis([fromMs, endMs], timeZone.value), unit.value, 'Level');
  }

  const now = readings.value.at(-1);
  const noiseDb = noiseDbWithin(edges);
  return (
    <>
      <Panel title="Level" class="meter">
        <div class="meter-head">
          <p class="level">
            <b>{formatFixed(now?.power.value)}</b> {unit.value}
            <small>{now && `${formatExactPercent(confidence)} interval: ${formatBounds(now.power)}`}</small>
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
