import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '../../core/errors.ts';
import { encodeFrame, type Frame } from '../../core/model/frame.ts';
import type { ReportData } from '../../core/model/report.ts';
import type { SurveyReport } from '../../core/model/survey.ts';
import { builtPath } from '../../drivers/paths.ts';

type ReportFrame = Omit<Frame, 'sequence'>;

interface Report extends Omit<ReportData, 'frames'> {
  /** In order, and few enough to hold in memory: a few hundred fill the waterfall. */
  frames: readonly ReportFrame[];
}

/** One HTML file that needs no network and no other file, and the security policy that it states. */
export interface Page {
  html: string;
  policy: string;
}

export async function writeHtmlReport(path: string, { frames, ...report }: Report): Promise<void> {
  await writePage(path, await renderPage({ ...report, frames: encodeFrames(frames) }));
}

export async function writePage(path: string, { html }: Page): Promise<void> {
  await writeFile(path, html).catch((error: unknown) => {
    const remedy = 'Give --html a file in a folder that you can write to.';
    throw new UsageError('cannot-write', `Cannot write the report: ${messageOf(error)}. ${remedy}`);
  });
}

/** Before the analysis, which may take long. */
export function checkWritable(path: string): void {
  const exists = existsSync(path);
  // "analyze --html a.cu8 b.cu8" must not cost anyone a recording.
  if (exists && !/\.html?$/i.test(path) && (statSync(path).size > 0 || statSync(path).isDirectory())) {
    throw new UsageError('cannot-write', `${path} exists, and is not an HTML file. Give --html another name.`);
  }
  try {
    accessSync(exists ? path : dirname(path), constants.W_OK);
  } catch {
    throw new UsageError('cannot-write', `Cannot write ${path}. Give --html a file in a folder that you can write to.`);
  }
}

function encodeFrames(frames: readonly ReportFrame[]): string[] {
  let endMs = 0;
  return frames.map((frame, sequence) => {
    const datedMs = frame.startMs - frames[0].startMs;
    const startMs = datedMs > endMs ? datedMs : endMs;
    endMs = startMs + 1000 * frame.durationSeconds;
    return Buffer.from(encodeFrame({ ...frame, sequence, startMs })).toString('base64');
  });
}

export async function renderPage(data: ReportData | SurveyReport): Promise<Page> {
  const [bundle, style] = await Promise.all(
    ['js', 'css'].map((extension) => readFile(builtPath(`report/report.${extension}`), 'utf8')),
  );
  // Inside a script element, only these sequences mean anything to the HTML parser.
  const script = bundle.replace(/<(?=\/script|!--)/gi, '\\x3c');
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  const digest = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${digest}'`;
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>sdrmon report</title>
<style>${style}</style>
<div id="app"></div>
<script type="application/json" id="report-data">${json}</script>
<script>${script}</script>
</html>
`;
  return { html, policy };
}
