import { SdrmonError, UsageError } from '../../core/errors.ts';
import type { RadioKind } from '../radio/kind.ts';
import type { UsbDevice } from './device.ts';

/** How the radios of one kind are known on the bus. */
export interface UsbFamily {
  name: RadioKind['name'];
  title: string;
  usbIds: Record<string, string>;
  /** For serials that are too long to show whole. Any end of such a serial selects its radio. */
  shortSerial?: (serial: string) => string;
}

/** Names one radio. An index counts radios of that kind from 0, in the order of their ports. */
type Selector = { index: number } | { serial: string } | { port: string };

/** Reads what follows the colon. A serial is never taken for an index, however it looks. */
export function parseSelector(kind: string, text: string | undefined): Selector {
  if (text === undefined) return { index: 0 };
  const [, key, value = ''] = /^(\w+)=(.+)$/.exec(text) ?? [];
  if (key === 'index' && /^\d+$/.test(value)) return { index: Number(value) };
  if (key === 'port' && /^\d+-\d+(\.\d+)*$/.test(value)) return { port: value };
  if (key === 'serial') return { serial: value };
  const forms = `${kind}:index=1, ${kind}:serial=00000001 or ${kind}:port=1-2`;
  throw new UsageError('bad-source', `${JSON.stringify(`${kind}:${text}`)} names no radio. Write it like ${forms}.`);
}

/** For people, until the radio has given its own serial. */
export function describeSelector(name: string, selector: Selector): string {
  if ('serial' in selector) return `${name} ${selector.serial}`;
  if ('port' in selector) return `${name} on port ${selector.port}`;
  return selector.index === 0 ? name : `${name} at index ${selector.index}`;
}

/** For example `0bda:2838`. */
export function usbId({ vendorId, productId }: UsbDevice): string {
  return [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');
}

export function radiosOf({ usbIds }: UsbFamily, devices: UsbDevice[]): UsbDevice[] {
  const ids = Object.entries(usbIds).flatMap(([vendor, products]) =>
    products.split(' ').map((id) => `${vendor}:${id}`),
  );
  return devices
    .filter((device) => ids.includes(usbId(device)))
    .sort((a, b) => a.port.localeCompare(b.port, 'en', { numeric: true }));
}

/** Finds the radio among all the devices. Refuses to guess between two. */
export async function findRadio(family: UsbFamily, devices: UsbDevice[], selector: Selector): Promise<UsbDevice> {
  const radios = radiosOf(family, devices);
  const matches =
    'serial' in selector
      ? await withSerial(family, radios, selector.serial)
      : radios.filter(({ port }, index) => ('port' in selector ? port === selector.port : index === selector.index));
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) {
    const among = radios.length === 0 ? 'Plug it in.' : `It is not among the ${radios.length} plugged in.`;
    throw new SdrmonError('not-found', `not found. ${among} Run "sdrmon devices" to list the radios.`);
  }
  const choices = matches.map(({ port }) => `${family.name}:port=${port}`).join(' or ');
  throw new UsageError('ambiguous-serial', `${matches.length} radios have this serial. Choose one with ${choices}.`);
}

async function withSerial({ shortSerial }: UsbFamily, radios: UsbDevice[], wanted: string): Promise<UsbDevice[]> {
  const matches: UsbDevice[] = [];
  const failures: unknown[] = [];
  for (const radio of radios) {
    try {
      const usb = await radio.open();
      await usb.close();
      const { serial } = usb.strings;
      if (shortSerial ? serial.toLowerCase().endsWith(wanted.toLowerCase()) : serial === wanted) matches.push(radio);
    } catch (error) {
      failures.push(error);
    }
  }
  // The one that could not be asked may be the one that is wanted.
  if (matches.length === 0 && failures.length > 0) throw failures[0];
  return matches;
}
