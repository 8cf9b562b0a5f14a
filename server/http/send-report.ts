import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { History } from '../history/history.ts';
import type { ReportRequest } from '../history/query/report.ts';
import { HttpError } from './errors.ts';

interface CsvPage {
  body: Uint8Array | string;
  next: string | null;
}

interface Described {
  description: string;
  content: Record<string, { schema: z.ZodType }>;
}

/** Describes JSON of this schema, which history's thread has already written out. */
export function written(schema: z.ZodType): Described {
  return { description: 'The whole range.', content: { 'application/json': { schema } } };
}

/** Describes a response that is JSON of this schema, or CSV on request. */
export function jsonOrCsv(schema: z.ZodType): Described {
  const content = { 'application/json': { schema }, 'text/csv': { schema: z.string() } };
  return { description: 'A page of JSON, or with format=csv the whole range.', content };
}

/** Sends every page as one file. The next is fetched only once the client has taken the last. */
export async function sendCsv(
  reply: FastifyReply,
  fileStem: string,
  page: (cursor?: string) => Promise<CsvPage>,
): Promise<FastifyReply> {
  // A refusal can have its status only before the first byte has gone.
  const first = await page();
  async function* bodies(): AsyncGenerator<Uint8Array | string> {
    yield first.body;
    for (let { next } = first; next !== null;) {
      const following = await page(next);
      yield following.body;
      next = following.next;
    }
  }
  return reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', `attachment; filename="sdrmon-${fileStem.replace(/[^\w.-]+/g, '_')}.csv"`)
    .send(Readable.from(bodies(), { objectMode: false }));
}

export async function requireHistoryOf(history: History, receiver: string): Promise<void> {
  if (await history.knows(receiver)) return;
  throw new HttpError(
    404,
    'unknown-receiver',
    `No receiver is named ${JSON.stringify(receiver)}, now or in the history.`,
  );
}

export async function sendReport(reply: FastifyReply, history: History, request: ReportRequest): Promise<FastifyReply> {
  const { receiver, kind, format } = request;
  await requireHistoryOf(history, receiver);
  if (format === 'csv')
    return sendCsv(reply, `${receiver}-${kind}`, (cursor) => history.report({ ...request, cursor }));
  const { body } = await history.report(request);
  return reply.type('application/json; charset=utf-8').send(Buffer.from(body.buffer));
}
