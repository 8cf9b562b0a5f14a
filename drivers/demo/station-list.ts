import type { Channel } from '../../core/model/detection-settings.ts';
import type { Emitter, Keying, ModulatedEmitter } from './emitter.ts';

/** The 70 cm band, where amateur repeaters lie beside licence-free sensors. */
export const DEMO_TUNING = { centerHz: 434e6, sampleRateHz: 2.4e6, gainDb: 30 } as const;

export const DEMO_LEARN_SECONDS = 30;

const traffic = (meanOnSeconds: number, meanOffSeconds: number): Keying => ({
  kind: 'random',
  meanOnSeconds,
  meanOffSeconds,
});

const every = (periodSeconds: number, onSeconds: number, offsetSeconds: number): Keying => ({
  kind: 'periodic',
  periodSeconds,
  onSeconds,
  offsetSeconds,
});

function voice(name: string, centerHz: number, powerDb: number, keying: Keying): ModulatedEmitter {
  return { name, modulation: 'fm', centerHz, bandwidthHz: 16e3, powerDb, keying };
}

function data(name: string, centerHz: number, bandwidthHz: number, powerDb: number, keying?: Keying): ModulatedEmitter {
  return { name, modulation: 'noise', centerHz, bandwidthHz, powerDb, keying };
}

function broadcast(megahertz: number, powerDb: number): ModulatedEmitter {
  const centerHz = Math.round(megahertz * 1e6);
  return { name: `Broadcast ${megahertz}`, modulation: 'fm', centerHz, bandwidthHz: 200e3, powerDb };
}

const WATCHED: readonly ModulatedEmitter[] = [
  voice('Repeater input', 433.1e6, -33, traffic(3, 5)),
  voice('Calling', 433.5e6, -27, traffic(2.5, 3)),
  data('Weather sensors', 433.92e6, 60e3, -24, traffic(0.12, 1.4)),
  data('Telemetry', 434.2e6, 25e3, -29, every(2, 0.3, 0.5)),
  voice('Repeater output', 434.7e6, -25, traffic(6, 3)),
  { name: 'Control channel', modulation: 'fsk', centerHz: 434.9e6, bandwidthHz: 20e3, powerDb: -35 },
];

/** The first part is what the default tuning hears. The rest rewards retuning and sweeping. */
export const DEMO_EMITTERS: readonly Emitter[] = [
  ...WATCHED,
  { name: 'Beacon', modulation: 'carrier', centerHz: 433.3e6, powerDb: -36 },
  { name: 'Test tone', modulation: 'fm', centerHz: 434.8e6, bandwidthHz: 7e3, toneHz: 1000, powerDb: -30 },
  { name: 'Clock spur', modulation: 'carrier', centerHz: 433.775e6, powerDb: -50 },
  voice('Distant station', 433.625e6, -44, traffic(4, 6)),
  {
    ...data('Hopper', 434.45e6, 20e3, -32, every(0.25, 0.1, 0)),
    hopOffsetsHz: [-140e3, -100e3, -60e3, -20e3, 20e3, 60e3, 100e3, 140e3],
  },
  // It appears soon after the demo has learned the band.
  {
    name: 'Newcomer',
    modulation: 'fsk',
    centerHz: 434.075e6,
    bandwidthHz: 30e3,
    powerDb: -28,
    keying: every(3, 0.2, 1),
    fromSeconds: DEMO_LEARN_SECONDS + 6,
  },
  // Calls in adjacent channels, strong beside weak.
  ...[-24, -40, -29, -36].map((powerDb, k) => voice(`Trunk ${k + 1}`, 432.975e6 + 25e3 * k, powerDb, traffic(2, 3))),
  // A charger that raises the noise by 6 dB, for 8 s in every 90.
  { name: 'Charger', modulation: 'broadband', densityDb: -93.3, keying: every(90, 8, 20) },
  // A spark at each half cycle of 50 Hz mains.
  { name: 'Mains impulses', modulation: 'broadband', densityDb: -76, keying: every(0.01, 4e-6, 0.003) },

  broadcast(88.6, -27),
  broadcast(89.9, -19),
  broadcast(91.3, -33),
  broadcast(93.5, -22),
  broadcast(95.8, -17),
  broadcast(97.3, -30),
  broadcast(98.8, -21),
  broadcast(100.4, -24),
  broadcast(101.1, -35),
  broadcast(102.2, -20),
  broadcast(104.9, -28),
  broadcast(106.2, -23),
  data('Tower', 118.7e6, 7e3, -34, traffic(3, 9)),
  data('Approach', 119.725e6, 7e3, -40, traffic(4, 7)),
  data('Packet', 144.8e6, 12e3, -32, traffic(0.6, 5)),
  voice('2 m calling', 145.5e6, -30, traffic(4, 8)),
  voice('Marine 16', 156.8e6, -35, traffic(3, 15)),
  ...[1, 3, 8].map((channel) => ({
    ...voice(`PMR446 ${channel}`, 445_993_750 + 12_500 * channel, -29 - channel, traffic(2, 6)),
    bandwidthHz: 11e3,
  })),
  { ...data('Metering', 868.3e6, 125e3, -26, traffic(0.08, 1)), hopOffsetsHz: [-200e3, 0, 200e3] },
  { name: 'Transponders', modulation: 'carrier', centerHz: 1090e6, powerDb: -14, keying: traffic(120e-6, 0.01) },
];

/** Channels worth watching at the default tuning. One of them stays empty. */
export const DEMO_CHANNELS: Channel[] = [...WATCHED, { name: 'Spare', centerHz: 433.4e6, bandwidthHz: 16e3 }]
  .map(({ name, centerHz, bandwidthHz }) => {
    const halfHz = Math.max(12_500, 0.6 * bandwidthHz);
    const expectation = name === 'Control channel' ? { expectCarrier: true } : {};
    return { name, lowHz: centerHz - halfHz, highHz: centerHz + halfHz, ...expectation };
  })
  .sort((a, b) => a.lowHz - b.lowHz);
