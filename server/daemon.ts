import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/errors.ts';
import type { Calibration } from '../core/calibration/calibration.ts';
import { SharedRadios } from './bands/share-radios.ts';
import type { Config } from './config/config.ts';
import { type PreparedReceiver, prepareReceiver, type SourceNotices } from './config/prepare-receiver.ts';
import { SavedState } from './config/saved-state.ts';
import { EmitterStore } from './emitters/emitter-store.ts';
import { dataDirOf, type DataFolderLock, lockDataFolder } from './history/data-folder.ts';
import { openHistory } from './history/history.ts';
import { checkExposure } from './config/access-settings.ts';
import { createHttpServer } from './http/server.ts';
import { logClockJumps } from './logging/clock-jumps.ts';
import type { Log } from './logging/log.ts';
import { watchForNotices } from './notify/notices.ts';
import { Webhook } from './notify/webhook.ts';
import { WorkerPool } from './pipeline/pool.ts';
import { createReceiver } from './receiver/create-receiver.ts';
import type { Receiver } from './receiver/receiver.ts';
import { openRecorder } from './recorder/recorder.ts';

const DRAIN_LIMIT_MS = 15_000;

export interface Daemon {
  /** Of the dashboard. */
  url: string;
  receivers: readonly Receiver[];
  /** Null if nothing is written to disk. */
  dataDir: string | null;
  /** Stops the radios, stores what is pending and frees everything. Resolves with whether all of that went well. */
  close(): Promise<boolean>;
}

/** Resolves once it listens. A radio that fails, now or later, affects its own receiver only. */
export async function startDaemon(config: Config, log: Log): Promise<Daemon> {
  checkExposure(config.host, config);
  const prepared: PreparedReceiver[] = [];
  for (const receiver of config.receivers) {
    prepared.push(await prepareReceiver(receiver, noticesFor(receiver.name, log)));
  }

  // Undone in reverse, so that each part outlives those that feed it.
  const undoSteps: (() => unknown)[] = [];
  async function close(): Promise<boolean> {
    let isClean = true;
    for (const undo of undoSteps.splice(0).reverse()) {
      try {
        await undo();
      } catch (err) {
        log.error({ err }, 'part of the shutdown failed');
        isClean = false;
      }
    }
    return isClean;
  }

  try {
    undoSteps.push(logClockJumps(log));
    const dataDir = dataDirOf(config.dataDir);
    const { lock, offReason } = claim(dataDir, config, log);
    undoSteps.push(() => lock?.release());
    const state = lock && (await SavedState.open(dataDir, log));
    undoSteps.push(() => state?.flush());
    const onDisk = <T extends { enabled: boolean }>(settings: T): T =>
      lock ? settings : { ...settings, enabled: false };
    const history = await openHistory({ dataDir, settings: onDisk(config.history), log, offReason });
    undoSteps.push(() => history.close());
    const recorder = await openRecorder({ dataDir, settings: onDisk(config.recorder), log, offReason });
    undoSteps.push(() => recorder.close());
    const pool = new WorkerPool(config.workers);
    undoSteps.push(() => pool.close());

    const emitterStores = new Map(
      lock
        ? prepared.map(({ name, source }) => [name, new EmitterStore(dataDir, name, source.info.simulated, log)])
        : [],
    );
    const stored = await Promise.all(prepared.map(async ({ name }) => emitterStores.get(name)?.read()));
    undoSteps.push(() => Promise.all([...emitterStores.values()].map((store) => store.close())));

    const radios = new SharedRadios();
    const receivers = prepared.map((configured, k) => {
      const { calibration } = configured;
      const restored = { ...configured, ...state?.restore(configured) };
      const receiver = createReceiver({
        ...restored,
        ...radios.lendTo(restored),
        stored: stored[k],
        pool,
        log,
      });
      state?.follow(receiver, configured);
      emitterStores.get(receiver.name)?.follow(receiver);
      history.follow(receiver);
      recorder.follow(receiver);
      if (calibration) logCalibration(receiver, calibration, log);
      return receiver;
    });
    if (config.webhook) {
      const webhook = new Webhook(config.webhook, log);
      undoSteps.push(() => webhook.close());
      for (const receiver of receivers) undoSteps.push(watchForNotices(receiver, (notice) => webhook.send(notice)));
    }
    const server = await createHttpServer({ receivers, history, recorder, emitterStores, access: config, log });
    undoSteps.push(() => server.close());
    const url = await server.listen(config);

    // Last to start, so that a port in use touches no radio, and first to stop, so that the bias tees go off at once.
    for (const receiver of receivers) receiver.start();
    undoSteps.push(() => stopAll(receivers, log));
    radios.start();
    undoSteps.push(() => radios.stop());
    return { url, receivers, dataDir: lock && dataDir, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** An analysis that is far behind must not use up the time in which history has to be closed. */
async function stopAll(receivers: readonly { stop(): Promise<void> }[], log: Log): Promise<void> {
  const stopped = Promise.all(receivers.map((receiver) => receiver.stop()));
  if (await Promise.race([stopped, sleep(DRAIN_LIMIT_MS, null, { ref: false })])) return;
  log.warn({}, 'the last samples were not analysed, since that would take too long');
}

function noticesFor(receiver: string, log: Log): SourceNotices {
  return {
    onWarning: (warning) => log.warn({ receiver }, warning),
    onRecording({ path, container, encoding, sampleRateHz, centerHz, origins }) {
      const fields = { receiver, path, container, format: encoding.name, sampleRateHz, centerHz, from: origins };
      log.info(fields, 'replaying a recording');
    },
  };
}

/** A folder that was asked for must be had. The default one is a convenience, and monitoring can do without it. */
function claim(dataDir: string, config: Config, log: Log): { lock: DataFolderLock | null; offReason?: string } {
  if (!config.disk) return { lock: null, offReason: 'Nothing is stored, since the setting "disk" is off.' };
  try {
    return { lock: lockDataFolder(dataDir) };
  } catch (error) {
    if (config.dataDir !== undefined) throw error;
    log.warn({ reason: messageOf(error) }, 'running without history, recordings or saved settings');
    return { lock: null, offReason: `Nothing is stored. ${messageOf(error)}` };
  }
}

function logCalibration(receiver: Receiver, calibration: Calibration, log: Log): void {
  let reported: string | null = null;
  receiver.on('measurement', (_, { plan }) => {
    const reason = calibration.obstacle(plan.tuning);
    if (reason === reported) return;
    reported = reason;
    if (reason === null) log.info({ receiver: receiver.name }, 'the calibration applies again: levels are in dBm');
    else log.warn({ receiver: receiver.name, reason }, 'the calibration does not apply: levels are in dBFS');
  });
}
