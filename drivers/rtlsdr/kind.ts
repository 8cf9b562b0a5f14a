import { usbKind, type UsbDriver } from '../usb/kind.ts';
import { MODELS, type ModelName } from './models.ts';
import { RtlSdr } from './radio.ts';
import { resolveRtlSettings, rtlAbilities } from './settings.ts';
import { inspectStick, Stick } from './stick.ts';

const KERNEL_HAD_IT =
  "the kernel's television driver had it, and on a Blog V4 switches the bias tee on. Blacklist it: " +
  'echo "blacklist dvb_usb_rtl28xxu" | sudo tee /etc/modprobe.d/sdrmon.conf';

export const RTLSDR_DRIVER: UsbDriver<ModelName> = {
  name: 'rtlsdr',
  title: 'RTL-SDR',
  // Most are rebranded television sticks.
  usbIds: {
    '0bda': '2832 2838',
    '0413': '6680 6f0f',
    '0458': '707f',
    '0ccd': '00a9 00b3 00b4 00b5 00b7 00b8 00b9 00c0 00c6 00d3 00d7 00e0',
    '1554': '5020',
    '15f4': '0131 0133',
    '185b': '0620 0650 0680',
    '1b80': 'd393 d394 d395 d397 d398 d39d d3a4 d3a8 d3af d3b0',
    '1d19': '1101 1102 1103 1104',
    '1f4d': 'a803 b803 c803 d286 d803',
  },
  abilities: (model = 'Blog V4') => rtlAbilities(MODELS[model]),
  check: (settings, model = 'Blog V4', label) => resolveRtlSettings(settings, MODELS[model], label),
  open: async (usb, label) => new RtlSdr(usb, await Stick.open(usb), label),
  inspect: async (usb) => ({ tuner: await inspectStick(usb), warning: usb.wasTakenFromKernel ? KERNEL_HAD_IT : null }),
};

export const rtlSdr = { ...usbKind(RTLSDR_DRIVER), reportsLock: true };
