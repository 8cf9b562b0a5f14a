import { parentPort } from 'node:worker_threads';
import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import type { Calls, Reply, Request } from './protocol.ts';
import { type ReportPage, reportPage } from './query/report.ts';
import { Store } from './storage/store.ts';
import { survey } from './survey/survey.ts';

let opened: Store | null = null;

function store(): Store {
  if (!opened) throw new SdrmonError('history-unavailable', 'The history database is not open.');
  return opened;
}

const calls: Calls = {
  open({ dataDir, settings }) {
    opened = new Store(dataDir, settings);
  },
  write({ windows, events }) {
    for (const window of windows) store().addWindow(window);
    for (const event of events) store().addEvent(event);
  },
  flush: () => store().flush(),
  events: (filter) => store().events(filter),
  report: (request) => store().read((tables) => reportPage(tables, request)),
  survey: (query) => store().read((tables) => survey(tables, query)),
  hasReceiver: (name) => store().read((tables) => tables.series.hasReceiver(name)),
  close: () => store().close(),
};

function answer({ name, argument }: Request): Omit<Reply, 'status'> {
  try {
    return { result: calls[name](argument as never) };
  } catch (error) {
    if (!(error instanceof SdrmonError)) return { failure: { kind: 'fault', code: '', message: messageOf(error) } };
    return {
      failure: { kind: error instanceof UsageError ? 'usage' : 'refusal', code: error.code, message: error.message },
    };
  }
}

parentPort?.on('message', (request: Request) => {
  const reply: Reply = { ...answer(request), status: opened?.status() ?? null };
  const page = request.name === 'report' ? (reply.result as ReportPage | undefined) : undefined;
  parentPort?.postMessage(reply, page ? [page.body.buffer] : []);
});
