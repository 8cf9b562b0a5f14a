import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Register } from '../../core/emitters/register/register.ts';
import { SdrmonError, messageOf, UsageError } from '../../core/errors.ts';
import type { Survey } from '../../core/model/survey.ts';
import { quote } from '../../core/text/suggest.ts';
import type { Config } from '../config/config.ts';
import { EmitterStore } from '../emitters/emitter-store.ts';
import { dataDirOf } from '../history/data-folder.ts';
import { DATABASE_NAME, openToRead } from '../history/storage/database.ts';
import { Tables } from '../history/storage/tables.ts';
import { survey, type SurveyQuery } from '../history/survey/survey.ts';
import type { Page } from './page.ts';
import { surveyPage } from './survey-report.ts';

/** From a data folder, which it neither locks nor changes. A daemon that runs there has stored all but its last moments. */
export async function storedReport(
  config: Config,
  query: Omit<SurveyQuery, 'receiver'>,
  warn: (warning: string) => void,
): Promise<Page> {
  const names = config.receivers.map(({ name }) => name);
  if (names.length > 1)
    throw new UsageError('several-receivers', `Choose a receiver with --name: ${names.join(', ')}.`);
  const [[{ name: receiver, settings }], dataDir] = [config.receivers, dataDirOf(config.dataDir)];
  const found = readSurvey(dataDir, config, { ...query, receiver }, warn);
  const note = (_: object, message?: string): void => warn(message ?? '');
  const log = { debug: note, info: note, warn: note, error: note };
  const stored = await new EmitterStore(dataDir, receiver, found.setups[0].setup.simulated, log).read();
  const channels = [...settings.channels, ...found.channels];
  return surveyPage(
    found,
    new Register({ receiver, learnSeconds: 0, newId: () => '', channels: () => channels, stored }),
  );
}

function readSurvey(dataDir: string, { history }: Config, query: SurveyQuery, warn: (warning: string) => void): Survey {
  const path = join(dataDir, DATABASE_NAME);
  if (!existsSync(path))
    throw new UsageError('no-history', `${dataDir} holds no history. Name the daemon's folder with --data-dir.`);
  const scratch = mkdtempSync(join(tmpdir(), 'sdrmon-report-'));
  let [tables, isDamaged] = [undefined as Tables | undefined, false as boolean];
  try {
    tables = new Tables(
      openToRead(path, scratch),
      history,
      () => 0,
      () => (isDamaged = true),
    );
    const stored = tables.series.receivers();
    if (!stored.includes(query.receiver)) {
      const remedy = stored.length > 0 ? `Choose one with --name: ${stored.join(', ')}.` : 'Let the daemon run first.';
      throw new UsageError('unknown-receiver', `${dataDir} has no history of ${quote(query.receiver)}. ${remedy}`);
    }
    return tables.read((opened) => survey(opened, query));
  } catch (error) {
    if (error instanceof SdrmonError) throw error;
    throw new SdrmonError('read-failed', `${path} cannot be read: ${messageOf(error)}. Run this as the daemon's user.`);
  } finally {
    tables?.close();
    rmSync(scratch, { recursive: true, force: true });
    if (isDamaged) warn('Some stored rows are damaged, and show as gaps.');
  }
}
