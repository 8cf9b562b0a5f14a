import { SdrmonError, UsageError } from '../../core/errors.ts';
import type { NativeDriver, RadioKind, RadioReport } from '../radio/kind.ts';
import type { SoapyArgs, SoapyLibrary } from './device.ts';
import { loadSoapy } from './library.ts';
import { SoapyRadio } from './radio.ts';
import { readModel, resolveSoapySettings, soapyAbilities, UNKNOWN_MODEL, type SoapyModel } from './settings.ts';

/** Keeps SoapyRemote from calling out to the whole network for servers. */
const NO_DISCOVERY = 'soapy_remote_no_deeper=';
/** With a serial, these select a device. The other arguments of a listing only describe it. */
const SELECTING_KEYS = ['driver', 'remote', 'remote:driver', 'serial'];
const MAY_BE_V4 = 'an old librtlsdr mistunes a Blog V4, and does not say so. For a V4, use the source rtlsdr.';

const describe = (address = ''): string => `SoapySDR ${address}`.trim();

function argument(address: string, key: string): string | undefined {
  const pairs = address.split(',').map((pair) => pair.split('=').map((part) => part.trim()));
  return pairs.find(([name]) => name === key)?.[1];
}

function report(args: SoapyArgs, index: number): RadioReport {
  const keys = Object.keys(args).filter((key) => (args.serial ? SELECTING_KEYS.includes(key) : key !== 'label'));
  const address = keys.filter((key) => args[key] && !args[key].includes(',')).map((key) => `${key}=${args[key] ?? ''}`);
  const { manufacturer = null, label = null, product = label, serial = null, tuner = null } = args;
  const unknown = { port: '', usbId: '', firmware: null, problem: null };
  const warning = product?.startsWith('Blog V4') ? MAY_BE_V4 : null;
  return {
    kind: 'soapy',
    index,
    source: `soapy:${address.join(',')}`,
    manufacturer,
    product,
    serial,
    tuner,
    ...unknown,
    warning,
  };
}

export function soapyDriver(load: () => Promise<SoapyLibrary>): NativeDriver<SoapyModel> {
  return {
    describe,
    abilities: (model = UNKNOWN_MODEL) => soapyAbilities(model),
    check: (settings, model = UNKNOWN_MODEL, label) => resolveSoapySettings(settings, model, label),
    async open(address = '', learn) {
      const label = describe(address);
      const device = (await load()).open(address);
      try {
        const [antenna, antennas] = [argument(address, 'antenna'), device.antennas()];
        if (antenna !== undefined && !antennas.includes(antenna)) {
          throw new UsageError('bad-source', `it has no antenna ${antenna}. Use ${antennas.join(' or ')}.`);
        }
        if (antenna !== undefined) device.setAntenna(antenna);
        const model = readModel(device);
        learn({ label, model, warning: model.rtlTuner === 'R828D' ? MAY_BE_V4 : undefined });
        const isRemote = argument(address, 'remote') !== undefined || argument(address, 'driver') === 'remote';
        return new SoapyRadio(device, model, label, isRemote ? 'remote' : 'local');
      } catch (error) {
        device.close();
        throw error;
      }
    },
    /** Opens none: that can load an FPGA, and take a minute. */
    async list(_, address) {
      try {
        return (await load()).enumerate(address ?? NO_DISCOVERY).map(report);
      } catch (error) {
        if (address === undefined && error instanceof SdrmonError && error.code === 'no-soapy') return [];
        throw error;
      }
    },
  };
}

export const soapy: RadioKind = {
  name: 'soapy',
  title: 'SoapySDR',
  usage: 'soapy:ARGS',
  driver: soapyDriver(loadSoapy),
};
