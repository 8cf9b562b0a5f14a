import { afterAll, describe } from 'vitest';
import { controlWalks } from './control.ts';
import { emitterWalks } from './emitters.ts';
import { fileWalks } from './files.ts';
import { huntWalks } from './hunt.ts';
import { listenWalks } from './listen.ts';
import { liveWalks } from './live.ts';
import { newcomerWalks } from './newcomer.ts';
import { storedWalks } from './stored.ts';
import { closeShared } from './visit.ts';

/** In one file, so that all the walks share one Chromium. */
export function allWalks(title, screen) {
  afterAll(closeShared);
  describe(title, { timeout: 300_000 }, () => {
    for (const walks of [
      newcomerWalks,
      liveWalks,
      storedWalks,
      emitterWalks,
      huntWalks,
      listenWalks,
      controlWalks,
      fileWalks,
    ])
      walks(screen);
  });
}
