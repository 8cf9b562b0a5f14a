import { usbKind, type UsbDriver } from '../usb/kind.ts';
import { resolveRtlSettings, rtlAbilities } from './settings.ts';
import type { SupportedTuner } from './stick.ts';
import { TUNERS } from './tuners.ts';
import { rethrowUsbFault } from './web-usb.ts';

export const RTLSDR_DRIVER: UsbDriver<SupportedTuner> = {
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
  abilities: (model = 'R828D') => rtlAbilities(TUNERS[model]),
  check: (settings, model = 'R828D', label) => resolveRtlSettings(settings, TUNERS[model], label),
  open: async (usb, label) => (await import('./radio.ts')).RtlSdr.open(usb, label),
  inspect: async (usb) => ({ tuner: await (await import('./stick.ts')).inspectStick(usb).catch(rethrowUsbFault) }),
};

export const rtlSdr = usbKind(RTLSDR_DRIVER);
