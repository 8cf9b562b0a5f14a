import { messageOf, SdrmonError } from '../../core/errors.ts';
import type { NativeDriver, RadioKind, RadioReport } from '../radio/kind.ts';
import type { Radio } from '../radio/radio.ts';
import type { UsbDevice, UsbHandle } from './device.ts';
import { listUsbDevices } from './libusb.ts';
import { describeSelector, findRadio, parseSelector, radiosOf, usbId, type UsbFamily } from './selector.ts';
import { patient } from './stalls.ts';

type Findings = Omit<RadioReport, 'kind' | 'index' | 'source' | 'port' | 'usbId'>;

/** What is particular to one kind of radio on USB. */
export interface UsbDriver<Model> extends UsbFamily, Pick<NativeDriver<Model>, 'abilities' | 'check'> {
  /** Takes over a claimed handle, unless it fails. */
  open(usb: UsbHandle, label: string): Promise<Radio & { model: Model }>;
  /** Asks a claimed radio about itself, and changes none of its settings. */
  inspect(usb: UsbHandle): Promise<Partial<Findings>>;
}

const NOTHING = {
  manufacturer: null,
  product: null,
  serial: null,
  tuner: null,
  firmware: null,
  problem: null,
  warning: null,
};
const CURED_BY_RESET = ['usb-stall', 'usb-timeout', 'usb-error'];

/** Adds what all radios on USB share: choosing one by index, serial or port, claiming it, and listing them. */
export function usbKind<Model>(family: UsbDriver<Model>, bus: () => Promise<UsbDevice[]> = listUsbDevices): RadioKind {
  const { name, title, usbIds, shortSerial = (serial: string) => serial } = family;
  const driver: NativeDriver<Model> = {
    abilities: (model) => family.abilities(model),
    check: (settings, model, label) => family.check(settings, model, label),
    describe: (address) => describeSelector(title, parseSelector(name, address)),
    async open(address, learn) {
      const [devices, selector] = [await bus(), parseSelector(name, address)];
      const device = await findRadio(family, devices, selector);
      // Indices shift when a radio is unplugged, and this receiver must not carry on with its neighbour's antenna.
      const mayShift = 'index' in selector && radiosOf(family, devices).length > 1;
      const attempt = async (): Promise<Radio> => {
        const usb = patient(await device.open());
        try {
          const label = `${title} ${shortSerial(usb.strings.serial)}`.trim();
          learn({ label });
          usb.claim();
          const radio = await family.open(usb, label);
          learn({ label, model: radio.model, address: mayShift ? `port=${device.port}` : address });
          return radio;
        } catch (error) {
          await usb.close();
          throw error;
        }
      };
      return attempt().catch(async (error: unknown) => {
        if (!(error instanceof SdrmonError && CURED_BY_RESET.includes(error.code))) throw error;
        // If the reset fails, the first fault says more.
        await device.reset().catch(() => Promise.reject(error));
        return attempt();
      });
    },
    async list(probe) {
      const devices = radiosOf(family, await bus());
      const all: Findings[] = [];
      for (const device of devices) all.push(probe ? await examine(family, device) : NOTHING);
      return all.map((findings, index) => {
        const [{ serial }, { port }] = [findings, devices[index]];
        const isUnique = serial && all.filter((other) => other.serial === serial).length === 1;
        const source = isUnique ? `${name}:serial=${shortSerial(serial)}` : `${name}:port=${port}`;
        return { kind: name, index, source, port, usbId: usbId(devices[index]), ...findings };
      });
    },
  };
  return { name, title, usbIds, driver };
}

async function examine<Model>(family: UsbDriver<Model>, device: UsbDevice): Promise<Findings> {
  const findings: Findings = { ...NOTHING };
  let usb: UsbHandle | undefined;
  try {
    usb = patient(await device.open());
    Object.assign(findings, usb.strings);
    usb.claim();
    Object.assign(findings, await family.inspect(usb));
  } catch (error) {
    findings.problem = { code: error instanceof SdrmonError ? error.code : 'usb-error', message: messageOf(error) };
  }
  await usb?.close();
  return findings;
}
