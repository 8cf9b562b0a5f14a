import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These follow daemons in real time. Begun last, one would leave the other cores idle for minutes. */
const LONG = /dashboard\/(browser|phone)|drivers\/emulated|docker\/monitoring|daemon\.test|restart\.test/;

/** Whole systems, with their radios, servers and browsers. `npm run test:systems` runs them. */
const SYSTEMS = [
  'test/dashboard/{phone,firefox}.test.ts',
  'test/docker/monitoring/*.test.ts',
  'test/drivers/emulated/*.test.ts',
  'test/drivers/sweep-log/commands.test.ts',
  'test/server/{bands,pipeline}/*.test.ts',
  'test/server/{cli/calibrate,daemon,emitters/emitters,history/daemon,listening/routes,restart}.test.ts',
];
/** These keep no state, so they can share a process and its compiled code. */
const PURE = ['test/{core,coverage,oracle}/**/*.test.ts'];

class LongFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) => Number(LONG.test(moduleId));
    return (await super.sort(files)).sort((first, second) => isLong(second) - isLong(first));
  }
}

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'parts', include: ['test/**/*.test.ts'], exclude: [...SYSTEMS, ...PURE] } },
      { extends: true, test: { name: 'pure', include: PURE, isolate: false } },
      { extends: true, test: { name: 'systems', include: SYSTEMS } },
    ],
    setupFiles: ['test/support/seed.ts'],
    // SoapySDR finds no modules unless a test names them: some search the network for radios.
    env: { SOAPY_SDR_ROOT: '/nonexistent', SOAPY_SDR_PLUGIN_PATH: '' },
    // Many tests wait on other processes, so it takes one file more than there are cores to keep those busy.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: LongFirst },
    // Limits for a hang, not measures of speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
  },
});
