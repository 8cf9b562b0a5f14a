import { render } from 'preact';
import type { ReportData } from '../../core/model/report.ts';
import type { SurveyReport } from '../../core/model/survey.ts';
import { isOnPaper } from '../preferences/theme.ts';
import '../styles/index.css';
import '../styles/survey.css';
import { Report } from './report.tsx';
import { SurveyPage } from './survey/survey.tsx';

const data = JSON.parse(document.getElementById('report-data')?.textContent ?? '') as ReportData | SurveyReport;
isOnPaper.value = 'survey' in data;
document.title = `${'survey' in data ? data.survey.receiver : data.title} · sdrmon report`;
render(
  'survey' in data ? <SurveyPage {...data} /> : <Report {...data} />,
  document.getElementById('app') ?? document.body,
);
