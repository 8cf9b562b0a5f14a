import type { FastifyInstance, FastifyReply } from 'fastify';
import { hasZodFastifySchemaValidationErrors } from 'fastify-type-provider-zod';
import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import type { ApiError } from '../../core/model/service.ts';
import type { Log } from '../logging/log.ts';
import { LIMITS } from './limits.ts';

export { apiErrorSchema as errorSchema } from '../../core/model/service.ts';

/** A refusal with its own status. A UsageError is a 400 without this. */
export class HttpError extends SdrmonError {
  readonly statusCode: number;

  constructor(statusCode: number, code: string, message: string) {
    super(code, message);
    this.statusCode = statusCode;
  }
}

/** The answer of a route that is only a WebSocket to a request that is none. */
export function refusePlainRequest(reply: FastifyReply): never {
  reply.header('upgrade', 'websocket');
  throw new HttpError(426, 'websocket-only', 'Open this as a WebSocket. A proxy must pass the Upgrade header on.');
}

const MAX_FAULTS_NAMED = 3;
const MAX_MESSAGE_LENGTH = 1000;

/** Fastify's own refusals, in our words. */
const FRAMEWORK_REFUSALS: Partial<Record<number, ApiError>> = {
  413: { code: 'body-too-large', message: `The body is too large. The limit is ${LIMITS.bodyBytes} bytes.` },
  415: { code: 'not-json', message: 'Send the body as JSON, with "Content-Type: application/json".' },
};

function explain(error: unknown): ApiError & { status: number } {
  const status = error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : null;
  if (error instanceof SdrmonError) {
    return { status: status ?? (error instanceof UsageError ? 400 : 503), code: error.code, message: error.message };
  }
  if (hasZodFastifySchemaValidationErrors(error)) {
    const faults = error.validation.slice(0, MAX_FAULTS_NAMED).map(({ instancePath, message = 'is not valid' }) => {
      const field = instancePath.slice(1).replaceAll('/', '.');
      return field === '' ? message : `${field}: ${message}`;
    });
    return { status: 400, code: 'invalid-request', message: faults.join('; ') };
  }
  if (status !== null && status >= 400 && status < 500) {
    return { status, ...(FRAMEWORK_REFUSALS[status] ?? { code: 'invalid-request', message: messageOf(error) }) };
  }
  return { status: 500, code: 'internal', message: "The request failed. The daemon's log has the cause." };
}

/** For a path that the router cannot read, which reaches no hook and no error handler. */
export function answerBadUrl(_error: unknown, _request: unknown, reply: FastifyReply): void {
  void reply.code(400).send({ code: 'invalid-request', message: 'The path is too long, or is not percent-encoded.' });
}

/** Gives every failure the form `{ code, message }`, and keeps the details of our own faults for the log. */
export function answerErrors(app: FastifyInstance, log: Log): void {
  app.setErrorHandler((error, request, reply) => {
    const { status, code, message } = explain(error);
    if (status === 500)
      log.error({ err: error, method: request.method, route: request.routeOptions.url }, 'request failed');
    return reply
      .code(status)
      .type('application/json')
      .send({ code, message: message.slice(0, MAX_MESSAGE_LENGTH) });
  });
  app.setNotFoundHandler(() => {
    throw new HttpError(404, 'not-found', 'There is no such route. api/v1/openapi.json lists them all.');
  });
}
