import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // SoapySDR finds no modules unless a test names them: some search the network for radios.
    env: { SOAPY_SDR_ROOT: '/nonexistent', SOAPY_SDR_PLUGIN_PATH: '' },
    // Many tests wait on other processes, so every core can take a file.
    maxWorkers: '100%',
    // Limits for a hang, not measures of speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
  },
});
