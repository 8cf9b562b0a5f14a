import type { FastifyInstance } from 'fastify';
import type { ServiceStatus } from '../../core/model/service.ts';
import type { EmitterStore } from '../emitters/emitter-store.ts';
import type { History } from '../history/history.ts';
import type { Log } from '../logging/log.ts';
import type { Metrics } from '../metrics/metrics.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Recorder } from '../recorder/recorder.ts';
import type { AccessSettings } from '../config/access-settings.ts';
import type { Gate } from './access/gate.ts';
import { channelImportRoutes } from './routes/channel-import.ts';
import { dashboardRoutes } from './routes/dashboard.ts';
import { emitterRoutes } from './routes/emitters.ts';
import { eventRoutes } from './routes/events.ts';
import { healthRoutes } from './routes/health.ts';
import { historyRoutes } from './routes/history.ts';
import { listeningRoutes } from './routes/listening.ts';
import { occupancyRoutes } from './routes/occupancy.ts';
import { receiverRoutes } from './routes/receivers.ts';
import { recordingRoutes } from './routes/recordings.ts';
import { reportRoutes } from './routes/report.ts';
import { serviceRoutes } from './routes/service.ts';
import { sessionRoutes } from './routes/session.ts';
import { streamRoutes } from './routes/stream.ts';
import type { Broadcast } from './stream/broadcast.ts';

export interface HttpOptions {
  receivers: readonly Receiver[];
  history: History;
  recorder: Recorder;
  /** By the receiver's name. */
  emitterStores?: ReadonlyMap<string, EmitterStore>;
  access: AccessSettings;
  log: Log;
  /** The built dashboard, if not the package's own. */
  dashboardFolder?: string;
}

interface RouteContext extends HttpOptions {
  gate: Gate;
  metrics: Metrics;
  storage: () => ServiceStatus['storage'];
  broadcasts: readonly Broadcast[];
  dashboardFolder: string;
}

export async function registerRoutes(app: FastifyInstance, context: RouteContext): Promise<void> {
  const { receivers, history, recorder, access, log, gate, metrics, storage, broadcasts } = context;
  await app.register(healthRoutes, { receivers });
  await app.register(sessionRoutes, { gate });
  await app.register(serviceRoutes, { metrics, storage, audio: access.audio });
  await app.register(receiverRoutes, { receivers, log });
  await app.register(channelImportRoutes, { receivers, log });
  await app.register(historyRoutes, { history });
  await app.register(occupancyRoutes, { history });
  await app.register(reportRoutes, { history, receivers });
  await app.register(eventRoutes, { history, receivers });
  await app.register(emitterRoutes, { receivers, emitterStores: context.emitterStores, log });
  await app.register(recordingRoutes, { recorder, receivers, access, log });
  await app.register(listeningRoutes, { receivers, access, log });
  await app.register(streamRoutes, { broadcasts, maxClients: access.maxClients });
  await app.register(dashboardRoutes, { folder: context.dashboardFolder });
}
