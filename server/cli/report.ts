import { Command } from 'commander';
import { addFlags, readConfig } from './options.ts';
import { writeNote } from './output.ts';

interface ReportOptions {
  html: string;
  from?: string;
  to?: string;
  againstFrom?: string;
  againstTo?: string;
  timeZone?: string;
}

export function reportCommand(): Command {
  const command = new Command('report')
    .description("write a report of a range of a receiver's history, also while its daemon runs")
    .requiredOption('--html <out>', 'the page to write')
    .option('--from <time>', 'such as 2026-03-01, 2026-03-01T08:00+01:00 or -30d (default: a week before its end)')
    .option('--to <time>', 'in the same forms (default: now)')
    .option('--against-from <time>', 'the start of a period to compare with')
    .option('--against-to <time>', 'its end; with only one of the two, it is as long as the first')
    .option('--time-zone <name>', "for its times and hours, such as Europe/Berlin (default: this machine's)")
    .action((options: ReportOptions) => report(command, options));
  return addFlags(command, ['data-dir', 'name']);
}

async function report(command: Command, options: ReportOptions): Promise<void> {
  const [config, { parseTimeMs, resolveRange }, { checkWritable, writePage }, { againstOf, DEFAULT_REPORT_SECONDS }] =
    await Promise.all([
      readConfig(command),
      import('../http/range-query.ts'),
      import('../report/page.ts'),
      import('../report/survey-report.ts'),
    ]);
  const { storedReport } = await import('../report/stored-report.ts');
  checkWritable(options.html);
  const nowMs = Date.now();
  const [from, to, againstFrom, againstTo] = [options.from, options.to, options.againstFrom, options.againstTo].map(
    (text) => (text === undefined ? undefined : parseTimeMs(text, nowMs)),
  );
  const range = resolveRange({ from, to }, DEFAULT_REPORT_SECONDS);
  const { timeZone = Intl.DateTimeFormat().resolvedOptions().timeZone } = options;
  const against = againstOf(range, { againstFrom, againstTo });
  await writePage(options.html, await storedReport(config, { ...range, timeZone, against }, writeNote));
  writeNote(`wrote ${options.html}`);
}
