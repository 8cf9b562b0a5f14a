import { expect, test } from 'vitest';
import { explainLoadError, explainUsbError } from '../../../drivers/usb/libusb.ts';
import { parseSelector } from '../../../drivers/usb/selector.ts';
import { describeRadio } from '../../../server/cli/devices.ts';
import { driverOn } from '../../support/fake-radio.ts';
import { FakeHackRf, FakeStick } from '../../support/fake-usb.ts';

const libusbError = (errno) => explainUsbError(Object.assign(new Error('LIBUSB'), { errno }));
const bus = () => [
  new FakeStick({ port: '1-10', serial: '2' }),
  Object.assign(new FakeStick({ port: '1-1' }), { vendorId: 0x046d, productId: 0xc077 }),
  new FakeStick({ port: '1-3' }),
  new FakeStick({ port: '1-2.1' }),
  new FakeHackRf(),
];
async function find(kind, text, devices = bus()) {
  await driverOn(devices, kind).open(text, () => {});
  return devices.find(({ isOpen }) => isOpen);
}

test.for([
  ['rtlsdr', undefined, '1-2.1'],
  ['rtlsdr', 'index=1', '1-3'],
  ['rtlsdr', 'serial=2', '1-10'],
  ['rtlsdr', 'port=1-3', '1-3'],
  ['hackrf', 'serial=ABCDEF', '2-1'],
])('%s:%s is the radio on port %s', async ([kind, text, port]) => {
  expect((await find(kind, text)).port).toBe(port);
});

test('a serial is never an index, nor the end of a longer one on an RTL-SDR', async () => {
  await expect(find('rtlsdr', 'serial=1')).rejects.toThrow('not among the 3');
});

test('two sticks with one serial are refused, with a name for each', async () => {
  await expect(find('rtlsdr', 'serial=00000001')).rejects.toThrow('rtlsdr:port=1-2.1 or rtlsdr:port=1-3');
});

test.for(['1', '', 'index=-1', 'index=1.5', 'serial=', 'port=usb', 'name=x'])('rtlsdr:%s is refused', (text) => {
  expect(() => parseSelector('rtlsdr', text)).toThrow('Write it like rtlsdr:index=1');
});

test('a radio that may not be opened is reported as such, not as absent', async () => {
  const devices = bus();
  devices[0].faults.open = libusbError(-3);
  await expect(find('rtlsdr', 'serial=2', devices)).rejects.toThrow('permission denied');
});

test('the survey diagnoses each radio, and leaves a bias tee as it was', async () => {
  const devices = [...bus(), new FakeStick({ port: '1-11', serial: 'e', tuner: 'E4000' })];
  devices[0].system[0x3001] = 1;
  devices[2].faults.claim = libusbError(-6);
  devices[4].faults.open = libusbError(-3);
  const radios = [...(await driverOn(devices, 'rtlsdr').list(true)), ...(await driverOn(devices, 'hackrf').list(true))];
  expect(radios.map(({ source, tuner, problem }) => [source, problem?.code ?? tuner])).toEqual([
    ['rtlsdr:port=1-2.1', 'R820T'],
    ['rtlsdr:port=1-3', 'busy'],
    ['rtlsdr:serial=2', 'R820T'],
    ['rtlsdr:serial=e', 'unsupported-tuner'],
    ['hackrf:port=2-1', 'permission-denied'],
  ]);
  expect(devices[0].biasTee).toBe(true);
  expect(devices.some(({ isOpen }) => isOpen)).toBe(false);
  expect(describeRadio(radios[4])).toContain('ATTR{idVendor}=="1d50", ATTR{idProduct}=="6089", MODE="0660"');
});

test('a missing libudev is named, with its package', () => {
  const cause = new Error('libudev.so.1: cannot open shared object file: No such file or directory');
  expect(explainLoadError(cause)).toMatchObject({ code: 'no-libudev', message: expect.stringContaining('libudev1') });
});

test("the survey switches off a bias tee that the kernel's driver switched on, and says how to keep that away", async () => {
  const device = Object.assign(new FakeStick({ tuner: 'R828D', blog: 'Blog V4' }), { hasKernelDriver: true });
  device.system[0x3001] = 1;
  const [radio] = await driverOn([device], 'rtlsdr').list(true);
  expect(device.biasTee).toBe(false);
  expect(describeRadio(radio)).toContain('blacklist dvb_usb_rtl28xxu');
});
