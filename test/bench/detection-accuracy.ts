import { burstTrial, demoTrial, floorTrial, HALF_BUSY, noiseTrial, occupancyTrial } from '../core/detection/trials.ts';
import { flags } from './measure.ts';

// Detection against the scene's known truth. `--scale 0.1` shortens every part, and `--parts floor,demo` picks some.
const options = flags({ scale: 1, parts: 'occupancy,bursts,floor,demo,noise', rates: '250e3,2.4e6' });
const scaled = (seconds) => Math.ceil(seconds * Number(options.scale));
const percent = (share) => `${(100 * share).toFixed(2)}%`;

const parts = {
  occupancy() {
    for (const [cycleSeconds, snrDb] of [
      [0.05, 10],
      [0.05, 30],
      [0.5, 20],
      [5, 20],
    ]) {
      console.log(`Occupancy in ${scaled(600)} windows of 1 s, traffic cycle ${cycleSeconds} s, SNR ${snrDb} dB`);
      for (const { duty, ...figures } of occupancyTrial({ seconds: scaled(600), cycleSeconds, snrDb })) {
        const columns = Object.entries(figures).map(([name, share]) => `${name} ${percent(share)}`);
        console.log(`  duty ${percent(duty)}: ${columns.join(', ')}`);
      }
    }
  },
  bursts() {
    for (const bandwidthHz of [5e3, 12.5e3, 50e3, 200e3]) {
      const { bursts, found, once } = burstTrial({ seconds: scaled(30), bandwidthHz });
      console.log(`${bursts} bursts ${bandwidthHz} Hz wide: ${percent(found)} found, ${percent(once)} as one event`);
    }
  },
  floor() {
    for (const [name, blocks] of Object.entries(HALF_BUSY)) {
      for (const snrDb of [3, 10, 20]) {
        const trials = Array.from({ length: scaled(20) }, (_, seed) =>
          floorTrial({ blocks, snrDb, seconds: 0.5, seed }),
        );
        const worstDb = Math.max(...trials.map(({ errorDb }) => Math.abs(errorDb)));
        const worstBinDb = Math.max(...trials.flatMap(({ binErrorsDb }) => binErrorsDb.slice(128, 896).map(Math.abs)));
        const covered = trials.filter((trial) => trial.covered).length;
        const errors = `worst error ${worstDb.toFixed(3)} dB, ${worstBinDb.toFixed(2)} dB in a bin of the passband`;
        console.log(`Floor, ${name} at ${snrDb} dB: ${errors}; covered ${covered} of ${trials.length}`);
      }
    }
  },
  demo() {
    const { emissions, notOnce, strays, rises, floorErrorDb } = demoTrial({ seconds: scaled(120) });
    const events = `${emissions} emissions, ${notOnce.length} not exactly one event, ${rises.length} broadband and ${strays.length} other events`;
    console.log(`Demo for ${scaled(120)} s: ${events}; floor error ${floorErrorDb.toFixed(3)} dB`);
  },
  noise() {
    for (const sampleRateHz of options.rates.split(',').map(Number)) {
      const { events, occupancy } = noiseTrial({ seconds: scaled(3600), sampleRateHz });
      const figures = `${events.length} events, occupancy ${occupancy.toExponential(2)}`;
      console.log(`Noise at ${sampleRateHz} S/s for ${scaled(3600)} s: ${figures}`);
    }
  },
};

for (const name of options.parts.split(',')) parts[name]();
