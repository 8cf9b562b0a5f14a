import { SdrmonError } from '../../core/errors.ts';
import { unlessStalled } from '../usb/stalls.ts';
import type { Demodulator } from './demodulator.ts';
import type { TunerName } from './tuners.ts';

export const TUNER_ADDRESSES = { R820T: 0x34, R828D: 0x74 };
const TUNER_RESET_GPIO = 4;
const EEPROM_ADDRESS = 0xa0;

interface Signature {
  name: TunerName;
  address: number;
  register: number;
  /** What that register may read. */
  values: number[];
}

const ALWAYS_AWAKE: Signature[] = [
  { name: 'R820T', address: TUNER_ADDRESSES.R820T, register: 0, values: [0x69] },
  { name: 'R828D', address: TUNER_ADDRESSES.R828D, register: 0, values: [0x69] },
  { name: 'E4000', address: 0xc8, register: 2, values: [0x40] },
  { name: 'FC0013', address: 0xc6, register: 0, values: [0xa3] },
];
const AWAKE_AFTER_RESET: Signature[] = [
  { name: 'FC2580', address: 0xac, register: 1, values: [0x56, 0xd6] },
  { name: 'FC0012', address: 0xc6, register: 0, values: [0xa1] },
];

/** Powers the demodulator up, and asks each known tuner for its ID. Refuses those that sdrmon does not drive. */
export async function probeTuner(demodulator: Demodulator): Promise<keyof typeof TUNER_ADDRESSES> {
  await demodulator.powerUp();
  let name = await firstToAnswer(demodulator, ALWAYS_AWAKE);
  if (name === 'R820T' || name === 'R828D') return name;
  if (name === null) {
    await demodulator.setGpio(TUNER_RESET_GPIO, true);
    await demodulator.setGpio(TUNER_RESET_GPIO, false);
    name = await firstToAnswer(demodulator, AWAKE_AFTER_RESET);
  }
  await demodulator.powerDown();
  const reason = name ? `its ${name} tuner is not supported over USB` : 'no known tuner answers';
  const remedy = 'Use the source soapy:driver=rtlsdr, or run rtl_tcp on it and use rtltcp://127.0.0.1:1234.';
  throw new SdrmonError('unsupported-tuner', `${reason}. ${remedy}`);
}

function firstToAnswer(demodulator: Demodulator, signatures: Signature[]): Promise<TunerName | null> {
  return demodulator.withTuner(async () => {
    for (const { name, address, register, values } of signatures) {
      const answer = await unlessStalled(demodulator.readI2c(address, register));
      if (answer && values.includes(answer[0])) return name;
    }
    return null;
  });
}

/** Whether its owner has set the bias tee to be always on, which is done by clearing the EEPROM's flag for infrared. */
export async function isBiasTeeForced(demodulator: Demodulator): Promise<boolean> {
  const read = async (at: number) => (await unlessStalled(demodulator.readI2c(EEPROM_ADDRESS, at)))?.[0];
  // A blank or absent EEPROM lacks this signature, and must not power the antenna.
  return (await read(0)) === 0x28 && (await read(1)) === 0x32 && (((await read(7)) ?? 2) & 2) === 0;
}
