import type { JSX } from 'preact';
import { command } from '../daemon/commands.ts';
import { measurement, session, status } from '../daemon/feed.ts';

import { attempt } from '../state/notice.tsx';
import { choiceParameter, textParameter } from '../state/route.ts';
import { bind, Segments, Select } from '../widgets/fields.tsx';
import { PowerPanel, QuantilePanel, ReadingPanel } from './panels.tsx';
import { ApdPlot, CovariancePlot, FoldedPlot } from './plots.tsx';
import { PowerTrend } from './power-trend.tsx';
import { Basis } from './summary.tsx';
import { AllanPlot } from './allan-plot.tsx';

const SCOPES = [
  ['window', 'Last window'],
  ['total', 'Running total'],
] as const;

/** The name of a detailed channel, or nothing for the whole band. */
const subject = textParameter('channel');
const scope = choiceParameter('apd', ['window', 'total']);

export function StatisticsView(): JSX.Element {
  const latest = measurement.value;
  if (status.value?.settings.sweep) {
    return <p class="placeholder">These statistics need unbroken samples. Under Live, set the mode to Dwell.</p>;
  }
  if (!latest) return <p class="placeholder">Waiting for the first measurement…</p>;
  const { unit, confidence } = latest;
  const detailed = latest.channels.filter(({ detail }) => detail);
  const channel = detailed.find(({ name }) => name === subject.value);
  const { power, cyclic, periods, flags, ...shown } = channel?.detail ?? { ...latest, flags: latest.quality.flags };
  const totals = scope.value === 'total' && !channel ? latest.totals : null;
  const apd = totals?.apd ?? shown.apd;
  const windowBasis = <Basis seconds={latest.durationSeconds} confidence={confidence} />;
  return (
    <div class="page statistics">
      <div class="fields">
        {detailed.length > 0 && (
          <Select
            label="Of"
            options={[['', 'The whole band'], ...detailed.map(({ name }) => [name, `Channel ${name}`] as const)]}
            value={channel?.name ?? ''}
            commit={(name) => (subject.value = name)}
          />
        )}
        {!channel && <Segments label="What the APD covers" options={SCOPES} {...bind(scope)} />}
        {totals && session.value.canControl && (
          <button type="button" onClick={() => void attempt(() => command('/reset-totals'))}>
            Restart the total
          </button>
        )}
      </div>
      <ReadingPanel
        apd={apd}
        cyclic={cyclic}
        periods={periods}
        limit={channel ? null : latest.totals?.stability.limit}
        flags={totals?.flags ?? flags}
        tools={totals ? <Basis seconds={totals.observedSeconds} confidence={confidence} /> : windowBasis}
      />
      <div class="grid">
        <ApdPlot apd={apd} unit={unit} />
        <QuantilePanel apd={apd} unit={unit} />
        <PowerPanel power={power} cyclic={cyclic} unit={unit} tools={windowBasis} />
        <FoldedPlot cyclic={cyclic} unit={unit} />
        {!channel && <CovariancePlot covariance={latest.covariance} />}
        {!channel && <PowerTrend />}
        {!channel && latest.totals && <AllanPlot stability={latest.totals.stability} />}
      </div>
    </div>
  );
}
