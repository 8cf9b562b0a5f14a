import type { JSX } from 'preact';
import { meaningOf } from '../../core/model/flags.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { formatSeconds } from '../../core/units.ts';
import { formatExactPercent, formatFixed, formatPercent } from '../../core/text/figures.ts';
import { Figure, formatLevel, LevelFigure, ShareFigure } from '../widgets/figure.tsx';
import { Panel } from '../widgets/panel.tsx';

/** These last as long as their cause, so their words do not come and go. */
export const FLOOR_FLAGS: readonly string[] = ['floor-raised', 'under-reference', 'reference-unused'];

export function Basis({ seconds, confidence }: { seconds: number; confidence: number }): JSX.Element {
  return (
    <span class="hint">
      over {formatSeconds(seconds)}, with {formatExactPercent(confidence)} intervals
    </span>
  );
}

export function Summary({ measurement }: { measurement: Measurement | null }): JSX.Element {
  const unit = measurement?.unit ?? 'dBFS';
  const calibration = measurement?.calibration;
  const basis = measurement && <Basis seconds={measurement.durationSeconds} confidence={measurement.confidence} />;
  return (
    <Panel title="Whole band" tools={basis}>
      <dl class="figures">
        <LevelFigure label="Mean power" unit={unit} level={measurement?.power.dense} />
        <LevelFigure label="Noise floor" unit={`${unit}/Hz`} level={measurement?.noiseFloor} />
        {measurement?.reference && (
          <LevelFigure label="Floor above own noise" unit="dB" level={measurement.reference.floorAboveOwnDb} />
        )}
        {calibration?.externalNoiseDb && (
          <LevelFigure label="External noise" unit="dB over kT₀b" level={calibration.externalNoiseDb} />
        )}
        <ShareFigure label="Band occupancy" share={measurement?.bandOccupancy} />
        {measurement?.sweep ? (
          <Figure
            label="Revisit time"
            detail={`each frequency is watched ${formatPercent(measurement.sweep.observedFraction)} of the time`}
          >
            {formatSeconds(measurement.sweep.revisitSeconds)}
          </Figure>
        ) : (
          <Figure label="Peak sample" unit={unit}>
            {formatLevel(measurement?.power.peakDb ?? null)}
          </Figure>
        )}
      </dl>
      {FLOOR_FLAGS.filter((flag) => measurement?.quality.flags.includes(flag)).map((flag) => (
        <p key={flag} class="hint">
          {meaningOf(flag)}
        </p>
      ))}
      {calibration && (
        <p class="hint">
          The floor is {formatFixed(calibration.floorAboveKtbDb.value)} dB over thermal noise. The intervals leave out
          the calibration's uncertainty{calibration.uncertaintyDb !== null && ` of ±${calibration.uncertaintyDb} dB`}.
        </p>
      )}
    </Panel>
  );
}
