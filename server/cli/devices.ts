import { Command } from 'commander';
import { listRadios } from '../../drivers/process/radio-process.ts';
import type { RadioKind, RadioReport } from '../../drivers/radio/kind.ts';
import { kindOf, RADIO_KINDS } from '../../drivers/registry.ts';
import { printable, writeNote, writeOut } from './output.ts';

const UDEV_RULES_PATH = '/etc/udev/rules.d/60-sdrmon.rules';
const NONE_FOUND = 'no radio found. Check the cable. In a container, pass in /dev/bus/usb.';

export function devicesCommand(): Command {
  return new Command('devices')
    .description('list the radios on USB, and say why one cannot be used')
    .option('--json', 'print an array, with an object for each radio')
    .option('--udev-rules', `print the udev rules for all radios, to save as ${UDEV_RULES_PATH}`)
    .action(async (options: { json?: true; udevRules?: true }) => {
      if (options.udevRules) return writeOut(RADIO_KINDS.map(udevRules).join(''));
      const radios = await listRadios({ probe: true });
      if (options.json) return writeOut(`${JSON.stringify(radios, null, 2)}\n`);
      if (radios.length === 0) writeNote(NONE_FOUND);
      return writeOut(radios.map(describeRadio).join('\n'));
    });
}

/** Opens the devices with these IDs to the group plugdev. `products` may be several, separated by `|`. */
function udevRule(vendor: string, products: string): string {
  return `SUBSYSTEM=="usb", ATTR{idVendor}=="${vendor}", ATTR{idProduct}=="${products}", MODE="0660", GROUP="plugdev"`;
}

/** A part of the rules file, which is empty for a radio that is not on USB. */
export function udevRules({ title, usbIds }: RadioKind): string {
  if (!usbIds) return '';
  const rules = Object.entries(usbIds).map(([vendor, products]) => udevRule(vendor, products.replaceAll(' ', '|')));
  return [`# ${title}: lets members of plugdev use it.`, ...rules.sort(), ''].join('\n');
}

export function describeRadio(radio: RadioReport): string {
  const { kind, index, source, port, usbId, manufacturer, product, serial, tuner, firmware } = radio;
  const facts = {
    source,
    device: [manufacturer, product, `(${usbId})`].filter(Boolean).join(' '),
    serial,
    port,
    tuner,
    firmware,
  };
  const lines = Object.entries(facts).flatMap(([name, fact]) => (fact ? [`${name.padEnd(9)} ${printable(fact)}`] : []));
  return [`${kindOf(kind)?.title ?? kind} at index ${index}`, ...lines, ...describeState(radio)].join('\n  ') + '\n';
}

function describeState({ problem, usbId }: RadioReport): string[] {
  if (!problem) return ['state     ready'];
  if (problem.code !== 'permission-denied') return [`problem   ${problem.message}`];
  const [vendor, product] = usbId.split(':');
  return [
    'problem   permission denied. Run these, plug the radio in again, and log in again:',
    `  echo '${udevRule(vendor, product)}' | sudo tee -a ${UDEV_RULES_PATH}`,
    '  sudo udevadm control --reload-rules',
    '  sudo groupadd -f plugdev && sudo usermod -aG plugdev "$USER"',
  ];
}
