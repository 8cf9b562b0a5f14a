import { usbKind, type UsbDriver } from '../usb/kind.ts';
import { Board } from './board.ts';
import { HackRf } from './radio.ts';
import { hackRfAbilities, resolveHackRfSettings, type HackRfModel } from './settings.ts';

export const HACKRF_DRIVER: UsbDriver<HackRfModel> = {
  name: 'hackrf',
  title: 'HackRF',
  usbIds: { '1d50': '6089 604b cc15' },
  shortSerial: (serial) => serial.slice(-16),
  abilities: (model = 'unknown') => hackRfAbilities(model),
  check: (settings, model = 'unknown', label) => resolveHackRfSettings(settings, model, label),
  open: async (usb, label) => new HackRf(usb, await new Board(usb).readModel(), label),
  inspect: async (usb) => ({ firmware: await new Board(usb).readFirmwareVersion() }),
};

export const hackRf = usbKind(HACKRF_DRIVER);
