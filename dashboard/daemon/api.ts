import { SdrmonError } from '../../core/errors.ts';
import type { ApiError } from '../../core/model/service.ts';

type Query = Record<string, string | number | null | undefined>;

/** Longer than the slowest retune. Without a limit, a dead connection would hang the page's requests for minutes. */
const TIMEOUT_MS = 30_000;

/** Relative to the page, so that it works under a proxy's sub-path. Empty parameters are left out. */
export function apiUrl(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== '');
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return `api/v1/${path}${text && `?${text}`}`;
}

export function receiverUrl(name: string, path = '', query?: Query): string {
  return apiUrl(`receivers/${encodeURIComponent(name)}${path}`, query);
}

async function send(url: string, options: RequestInit): Promise<Response> {
  const response = await fetch(url, options).catch(() => {
    throw new SdrmonError('unreachable', 'The daemon does not answer. Check that it is running, and try again.');
  });
  if (response.status === 401) location.assign(`sign-in${location.hash}`);
  return response;
}

/** Rejects with an SdrmonError whose message can be shown as it is. */
export async function request<Answer>(url: string, method = 'GET', body?: object): Promise<Answer> {
  const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await send(url, { method, ...content, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const answer: unknown = await response.json().catch(() => null);
  if (response.ok && (answer !== null || method !== 'GET')) return answer as Answer;
  throw refusalOf(response, answer);
}

/** The same for an answer that is no JSON, and that may take long to make. */
export async function requestFile(url: string): Promise<Blob> {
  const response = await send(url, {});
  if (response.ok) return response.blob();
  throw refusalOf(response, await response.json().catch(() => null));
}

function refusalOf(response: Response, answer: unknown): SdrmonError {
  const { code, message } = (answer ?? {}) as Partial<ApiError>;
  return new SdrmonError(
    code ?? 'bad-answer',
    message ?? `Unexpected answer (${response.status}). Is a proxy in the way?`,
  );
}
