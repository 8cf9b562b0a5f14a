import type { JSX } from 'preact';
import type { SurveyReport } from '../../../core/model/survey.ts';
import { formatMoment } from '../../../core/text/times.ts';
import { Panel } from '../../widgets/panel.tsx';
import { Method } from './method.tsx';
import { HeatMapPlot, LevelsPlot, NoisePlot } from './plots.tsx';
import { ChannelTables, ComparisonTable, EmitterTable } from './tables.tsx';

export function SurveyPage({ survey, findings, emitters, emitterCount }: SurveyReport): JSX.Element {
  const { receiver, from, to, timeZone, comparison } = survey;
  return (
    <main class="page report survey">
      <header>
        <p class="hint">sdrmon survey</p>
        <h1>{receiver}</h1>
        <p>{[from, to].map((time) => formatMoment(Date.parse(time), timeZone)).join(' to ')}</p>
      </header>
      <Panel title="Findings">
        <ul>
          {findings.map((finding) => (
            <li key={finding}>{finding}</li>
          ))}
        </ul>
      </Panel>
      <HeatMapPlot survey={survey} />
      <LevelsPlot survey={survey} />
      {comparison && comparison.differences.length > 0 && <ComparisonTable comparison={comparison} />}
      {survey.channels.length > 0 && <ChannelTables channels={survey.channels} />}
      {emitterCount > 0 && <EmitterTable emitters={emitters} count={emitterCount} timeZone={timeZone} />}
      <NoisePlot survey={survey} />
      <Method survey={survey} />
    </main>
  );
}
