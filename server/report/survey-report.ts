import { withoutDetail } from '../../core/emitters/register/describe.ts';
import type { Register } from '../../core/emitters/register/register.ts';
import { UsageError } from '../../core/errors.ts';
import type { Survey } from '../../core/model/survey.ts';
import type { SurveyQuery } from '../history/survey/survey.ts';
import { findingsOf } from './findings.ts';
import { type Page, renderPage } from './page.ts';

const LISTED_EMITTERS = 60;
export const DEFAULT_REPORT_SECONDS = 7 * 86_400;

/** The period to compare with. An end that is left out makes it as long as the report's own. */
export function againstOf(
  { fromMs, toMs }: { fromMs: number; toMs: number },
  { againstFrom, againstTo }: { againstFrom?: number; againstTo?: number },
): SurveyQuery['against'] {
  const lengthMs = toMs - fromMs;
  if (againstFrom === undefined) {
    return againstTo === undefined
      ? undefined
      : againstOf({ fromMs, toMs }, { againstFrom: againstTo - lengthMs, againstTo });
  }
  const against = { fromMs: againstFrom, toMs: againstTo ?? againstFrom + lengthMs };
  if (against.fromMs >= against.toMs)
    throw new UsageError('bad-range', 'The period to compare with ends before it begins. Swap its times.');
  // Two times that are both relative to now are read a moment apart.
  if (Math.min(toMs, against.toMs) - Math.max(fromMs, against.fromMs) < 1000) return against;
  throw new UsageError('bad-range', 'The two periods overlap. Compare periods that share no time.');
}

/** The register knows when each emitter was first and last heard, and not when in between. */
export function surveyPage(survey: Survey, register: Register | undefined): Promise<Page> {
  const [fromMs, toMs] = [Date.parse(survey.from), Date.parse(survey.to)];
  const emitters = [...(register?.roster.all() ?? [])]
    .filter(({ record: { status, firstMs, lastMs } }) => {
      return status !== null && status !== 'ignored' && (firstMs ?? Infinity) < toMs && (lastMs ?? -Infinity) >= fromMs;
    })
    .flatMap((entry) => (register ? withoutDetail(register.describe(entry)) : []))
    .sort((a, b) => b.onAirSeconds - a.onAirSeconds);
  return renderPage({
    survey,
    findings: findingsOf(survey, emitters),
    emitters: emitters.slice(0, LISTED_EMITTERS).sort((a, b) => a.centerHz - b.centerHz),
    emitterCount: emitters.length,
  });
}
