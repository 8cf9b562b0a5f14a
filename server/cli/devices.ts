import { release, type } from 'node:os';
import { Command } from 'commander';
import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import { quote } from '../../core/text/suggest.ts';
import { listRadios } from '../../drivers/process/radio-process.ts';
import type { RadioKind, RadioReport } from '../../drivers/radio/kind.ts';
import { addressOf, kindOf, RADIO_KINDS, RADIO_USAGE, USB_KINDS } from '../../drivers/registry.ts';
import { VERSION } from '../version.ts';
import { printable, writeNote, writeOut } from './output.ts';

const UDEV_RULES_PATH = '/etc/udev/rules.d/60-sdrmon.rules';
const SECONDS_PER_RATE = 5;
const NONE_FOUND =
  'no radio found. Check the cable. In a container, pass in /dev/bus/usb. Radios other than RTL-SDR and HackRF need their SoapySDR module.';

interface DevicesOptions {
  check?: true;
  json?: true;
  udevRules?: true;
}

export function devicesCommand(): Command {
  return new Command('devices')
    .description('list the radios, say why one cannot be used, or test one')
    .argument('[source]', 'the radio to test, or the kind to list; by default the first that works, or all')
    .option('--check', 'test a radio for about half a minute, and print a result for a bug report')
    .option('--json', 'print an array, with an object for each radio, or with --check for each finding')
    .option('--udev-rules', `print the udev rules for all radios, to save as ${UDEV_RULES_PATH}`)
    .action(async (spec: string | undefined, options: DevicesOptions) => {
      if (options.udevRules) return writeOut(RADIO_KINDS.map(udevRules).join(''));
      if (options.check) return runCheck(spec, options);
      const radios = await survey(spec);
      if (options.json) return writeOut(`${JSON.stringify(radios, null, 2)}\n`);
      if (radios.length === 0) writeNote(NONE_FOUND);
      return writeOut(radios.map(describeRadio).join('\n'));
    });
}

function radioKindOf(spec: string): RadioKind {
  const kind = kindOf(spec);
  if (!kind) throw new UsageError('bad-source', `${quote(spec)} is no radio. Name one of ${RADIO_USAGE}.`);
  return kind;
}

/** Other libraries come after our own drivers, and apart from them: their faults must not hide our radios. */
async function survey(spec?: string): Promise<RadioReport[]> {
  if (spec !== undefined) {
    const kind = radioKindOf(spec);
    if ('driver' in kind) return listRadios([kind], true, addressOf(spec));
    throw new UsageError('bad-usage', `${kind.title} cannot be listed. Add --check to test it.`);
  }
  const radios = await listRadios(USB_KINDS, true);
  for (const kind of RADIO_KINDS.filter((each) => 'driver' in each && !each.usbIds)) {
    await listRadios([kind], true).then(
      (more) => radios.push(...more),
      (error: unknown) => writeNote(`${kind.title}: ${messageOf(error)}`),
    );
  }
  return radios;
}

async function runCheck(named: string | undefined, { json }: DevicesOptions): Promise<void> {
  const isListed = named === undefined || radioKindOf(named).usbIds !== undefined;
  const radios = isListed ? await survey(named) : [];
  // SoapySDR lists our own radios too. It is chosen only for one that we cannot drive.
  const drivable = radios.filter(({ problem }) => problem?.code !== 'unsupported-tuner');
  const spec =
    named ?? (drivable.find(({ problem, usbId }) => usbId && !problem) ?? drivable.at(0) ?? radios.at(0))?.source;
  if (spec === undefined) throw new SdrmonError('not-found', NONE_FOUND);
  const kind = radioKindOf(spec);
  const [{ selectSource }, { Listener }, { checkRadio }] = await Promise.all([
    import('../../drivers/select.ts'),
    import('./check/listener.ts'),
    import('./check/checks.ts'),
  ]);
  // Left unsaid, a stick's EEPROM could switch it on. A server's own setting is not ours to change.
  const listener = new Listener(
    await selectSource(spec, { onWarning: writeNote }),
    'driver' in kind ? { biasTee: false } : {},
  );
  const host = `sdrmon ${VERSION}, Node ${process.version}, ${type()} ${release()} ${process.arch}`;
  if (!json) await writeOut([`${host}\n`, ...radios.map(describeRadio), `Checking ${printable(spec)}\n`].join('\n'));
  const findings = [];
  try {
    for await (const finding of checkRadio(listener, {
      reportsLock: kind.reportsLock === true,
      secondsPerRate: SECONDS_PER_RATE,
    })) {
      findings.push(finding);
      if (!json)
        await writeOut(`  ${finding.verdict.padEnd(5)} ${finding.check.padEnd(5)} ${printable(finding.text)}\n`);
    }
  } finally {
    await listener.close();
  }
  if (json) await writeOut(`${JSON.stringify(findings, null, 2)}\n`);
  if (findings.some(({ verdict }) => verdict === 'FAIL'))
    throw new SdrmonError('check-failed', 'the radio failed a check.');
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
  const { kind, index, source, port, usbId, manufacturer, product, serial, tuner, firmware, warning } = radio;
  const facts = {
    source,
    device: [manufacturer, product, usbId && `(${usbId})`].filter(Boolean).join(' '),
    serial,
    port,
    tuner,
    firmware,
    warning,
  };
  const lines = Object.entries(facts).flatMap(([name, fact]) => (fact ? [`${name.padEnd(9)} ${printable(fact)}`] : []));
  return [`${kindOf(kind)?.title ?? kind} at index ${index}`, ...lines, ...describeState(radio)].join('\n  ') + '\n';
}

function describeState({ problem, usbId }: RadioReport): string[] {
  if (!problem) return [`state     ${usbId ? 'ready' : 'found, but not opened'}`];
  if (problem.code !== 'permission-denied') return [`problem   ${problem.message}`];
  const [vendor, product] = usbId.split(':');
  return [
    'problem   permission denied. Run these, plug the radio in again, and log in again:',
    `  echo '${udevRule(vendor, product)}' | sudo tee -a ${UDEV_RULES_PATH}`,
    '  sudo udevadm control --reload-rules',
    '  sudo groupadd -f plugdev && sudo usermod -aG plugdev "$USER"',
  ];
}
