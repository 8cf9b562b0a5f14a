import { dirname, join } from 'node:path';
import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import websocket from '@fastify/websocket';
import Fastify, { type FastifyInstance } from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import type { ServiceStatus } from '../../core/model/service.ts';
import type { Log } from '../logging/log.ts';
import { Metrics } from '../metrics/metrics.ts';
import { builtPath } from '../../drivers/paths.ts';
import { type AccessSettings, checkExposure, hasToken, isLoopback } from '../config/access-settings.ts';
import { Gate } from './access/gate.ts';
import { answerBadUrl, answerErrors, HttpError } from './errors.ts';
import { acceptJsonBodies } from './json-body.ts';
import { LIMITS } from './limits.ts';
import { listen, type ListenAddress } from './listen.ts';
import { describeRoutes } from './openapi.ts';
import { type HttpOptions, registerRoutes } from './routes.ts';
import { SECURITY_HEADERS } from './security-headers.ts';
import { Broadcast } from './stream/broadcast.ts';

export interface HttpServer {
  readonly app: FastifyInstance;
  /** Resolves with the dashboard's address. Rejects with an SdrmonError if the address is unsafe or cannot be had. */
  listen(address: ListenAddress): Promise<string>;
  /** Ends every connection, and waits for no client. */
  close(): Promise<void>;
}

const GOING_AWAY = 1001;
const MIN_TOKEN_LENGTH = 16;

/** Create it before the receivers start, so that the metrics count from their first window. */
export async function createHttpServer(options: HttpOptions): Promise<HttpServer> {
  const { receivers, history, recorder, access, log } = options;
  const app = Fastify({
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: 1000 * LIMITS.requestSeconds,
    // With Node's defaults for these, a request could take three times the limit above.
    http: { headersTimeout: 1000 * LIMITS.requestSeconds, connectionsCheckingInterval: 1000 },
    // Both are replaced below. Fastify's own would be loaded all the same, and take 2 MB.
    schemaController: { compilersFactory: { buildValidator: unused, buildSerializer: unused } },
    forceCloseConnections: true,
    frameworkErrors: answerBadUrl,
    trustProxy: access.trustedProxies.length > 0 && access.trustedProxies,
  });
  app.server.maxConnections = access.maxClients + LIMITS.connections;
  acceptJsonBodies(app);
  app.setValidatorCompiler(validatorCompiler);
  // The compiler has checked what handlers return. Passing a Measurement through zod again would only cost time.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  answerErrors(app, log);

  await app.register(helmet, SECURITY_HEADERS);
  await app.register(cookie);
  await app.register(websocket, {
    options: { maxPayload: LIMITS.clientMessageBytes, autoPong: false },
    preClose(done) {
      for (const socket of app.websocketServer.clients) {
        socket.close(GOING_AWAY, 'The daemon is stopping.');
        socket.terminate();
      }
      done();
    },
  });

  const gate = new Gate(access, log);
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('cache-control', 'no-store');
    gate.admit(request, reply);
    // The plug-in would accept the upgrade on any route, outside the limit on clients.
    if (request.ws && !request.routeOptions.config.isStream) {
      throw new HttpError(
        400,
        'not-a-stream',
        'Only stream, audio and zoom under api/v1/receivers/NAME are WebSockets.',
      );
    }
    done();
  });

  const broadcasts = receivers.map((receiver) => new Broadcast(receiver));
  const storage = (): ServiceStatus['storage'] => ({ history: history.status(), recorder: recorder.status() });
  const metrics = new Metrics(broadcasts, storage);
  app.addHook('onClose', () => metrics.close());
  const dashboardFolder = options.dashboardFolder ?? join(dirname(builtPath('kernel-binary.js')), 'dashboard');
  await describeRoutes(app);
  await registerRoutes(app, { ...options, gate, metrics, storage, broadcasts, dashboardFolder });

  return {
    app,
    async listen(address) {
      checkExposure(address.host, access);
      const url = await listen(app, address);
      if (!isLoopback(address.host)) warnOfWeakAccess(access, log);
      return url;
    },
    close: () => app.close(),
  };
}

function unused(): never {
  throw new Error('A route was added before its compilers were set.');
}

function warnOfWeakAccess(access: AccessSettings, log: Log): void {
  if (!hasToken(access)) log.warn({}, 'open to the network: whoever reaches the port can control the radios');
  if ([access.token, access.readToken].some((token) => token !== null && token.length < MIN_TOKEN_LENGTH)) {
    log.warn({}, `a token is shorter than ${MIN_TOKEN_LENGTH} characters: "openssl rand -hex 24" makes a strong one`);
  }
}
