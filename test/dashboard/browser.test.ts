import { afterAll, describe } from 'vitest';
import { DESKTOP, PHONE } from './browser.ts';
import { controlWalks } from './walks/control.ts';
import { emitterWalks } from './walks/emitters.ts';
import { fileWalks } from './walks/files.ts';
import { huntWalks } from './walks/hunt.ts';
import { listenWalks } from './walks/listen.ts';
import { liveWalks } from './walks/live.ts';
import { storedWalks } from './walks/stored.ts';
import { closeShared } from './walks/visit.ts';

// One file, so that all the walks share one Chromium.
afterAll(closeShared);

describe.each([
  ['1440 px, with a mouse', DESKTOP],
  ['390 px, with touch', PHONE],
])('at %s', { timeout: 300_000 }, (_, screen) => {
  liveWalks(screen);
  storedWalks(screen);
  emitterWalks(screen);
  huntWalks(screen);
  listenWalks(screen);
  controlWalks(screen);
  fileWalks(screen);
});
