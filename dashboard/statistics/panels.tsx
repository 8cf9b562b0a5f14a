import type { JSX } from 'preact';
import { APD_CAVEATS } from '../../core/model/flags.ts';
import type { Apd, Cyclic, Power } from '../../core/model/statistics.ts';
import { formatBounds, formatCount, formatExactPercent, UNKNOWN } from '../../core/text/figures.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { Figure, formatLevel, LevelFigure } from '../widgets/figure.tsx';
import { Panel } from '../widgets/panel.tsx';
import { Table } from '../widgets/table.tsx';
import { readingOf, type Evidence } from './reading.ts';

export function ReadingPanel({ tools, ...evidence }: Evidence & { tools?: JSX.Element }): JSX.Element {
  const { headline, remarks } = readingOf(evidence);
  return (
    <Panel title="Reading" class="reading" tools={tools}>
      <p class="headline">{headline}</p>
      <p class="hint">{remarks.join(' ')}</p>
    </Panel>
  );
}

export function PowerPanel({
  power,
  cyclic,
  unit,
  tools,
}: {
  power: Power;
  cyclic: Cyclic | null;
  unit: string;
  tools?: JSX.Element;
}): JSX.Element {
  const { dense, sparse, correlationTimeSeconds, equivalentBandwidthHz, effectiveSamples } = power;
  const cyclicSeconds = cyclic?.correlationTimeSeconds;
  return (
    <Panel title="Mean power" tools={tools}>
      <dl class="figures">
        <LevelFigure label="Dense: every sample" unit={unit} level={dense} />
        <LevelFigure label={`Sparse: ${sparse.scheme}`} unit={unit} level={sparse} />
        <Figure label="Independent samples" detail="that the window is worth">
          {effectiveSamples === null ? UNKNOWN : formatCount(Number(effectiveSamples.toPrecision(3)))}
        </Figure>
        <Figure label="Sparse samples" detail={`one in ${formatCount(Math.round(sparse.spacing))}`}>
          {formatCount(sparse.samples)}
        </Figure>
        <Figure
          label="Correlation time"
          detail={cyclicSeconds ? `${formatSeconds(cyclicSeconds)} without the periodic mean` : 'of the power'}
        >
          {correlationTimeSeconds === null ? UNKNOWN : formatSeconds(correlationTimeSeconds)}
        </Figure>
        <Figure label="Equivalent bandwidth">
          {equivalentBandwidthHz === null ? UNKNOWN : formatHz(equivalentBandwidthHz, 3)}
        </Figure>
      </dl>
    </Panel>
  );
}

export function QuantilePanel({ apd, unit }: { apd: Apd; unit: string }): JSX.Element {
  return (
    <Panel title="Levels exceeded">
      <Table label="Levels exceeded" class="compact" headings={['Share of time', `Level (${unit})`, 'Interval']}>
        {apd.quantiles.map((quantile) => (
          <tr key={quantile.exceedance}>
            <td class="number">{formatExactPercent(quantile.exceedance, 3)}</td>
            <td class="number">{formatLevel(quantile.value)}</td>
            <td class="number hint">{formatBounds(quantile, 2)}</td>
          </tr>
        ))}
      </Table>
      {apd.caveat && <p class="hint">{APD_CAVEATS[apd.caveat]}</p>}
    </Panel>
  );
}
