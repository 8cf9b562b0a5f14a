import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { messageOf, UsageError } from '../../core/errors.ts';
import { encodeFrame, type Frame } from '../../core/model/frame.ts';
import type { ReportData } from '../../core/model/report.ts';
import { builtPath } from '../../drivers/paths.ts';

type ReportFrame = Omit<Frame, 'sequence'>;

export interface Report extends Omit<ReportData, 'frames'> {
  /** In order, and few enough to hold in memory: a few hundred fill the waterfall. */
  frames: readonly ReportFrame[];
}

/** Writes one HTML file that needs no network and no other file. */
export async function writeHtmlReport(path: string, { frames, ...report }: Report): Promise<void> {
  const [script, style] = await Promise.all(
    ['js', 'css'].map((extension) => readFile(builtPath(`report/report.${extension}`), 'utf8')),
  );
  const page = renderPage({ ...report, frames: encodeFrames(frames) }, script, style);
  await writeFile(path, page).catch((error: unknown) => {
    const remedy = 'Give --html a file in a folder that you can write to.';
    throw new UsageError('cannot-write', `Cannot write the report: ${messageOf(error)}. ${remedy}`);
  });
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

function renderPage(data: ReportData, bundle: string, style: string): string {
  // Inside a script element, only these sequences mean anything to the HTML parser.
  const script = bundle.replace(/<(?=\/script|!--)/gi, '\\x3c');
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  const digest = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${digest}'`;
  return `<!doctype html>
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
}
