import { SdrmonError } from '../../core/errors.ts';

const stall = () => new SdrmonError('usb-stall', 'it refused a USB request.');
const unplugged = () => new SdrmonError('unplugged', 'it was unplugged.');

/**
 * A UsbDevice in this process. A read holds what the device was tuned to when it was queued, as on a real bus, and
 * one finishes in each turn of the event loop.
 */
class FakeDevice {
  release = 0x0106;
  toneHz = 100.3e6;
  /** The true frequency of the crystal over its nominal one. */
  crystalRatio = 1;
  /** Thrown by `open` or by `claim`. */
  faults = {};
  isOpen = false;
  isPlugged = true;
  isStarved = false;
  pending = [];
  /** Every vendor request, as { request, value, index, data }. */
  requests = [];
  /** Says of each request, by its number, whether it stalls and has no effect. */
  stalls = () => false;
  /** The same, for each read of samples. */
  failsRead = () => false;
  hasKernelDriver = false;
  resets = 0;
  #reads = 0;
  #phase = 0;

  async reset() {
    if (this.isOpen) throw new Error('Reset while open.');
    this.resets++;
  }

  unplug() {
    this.isPlugged = false;
    for (const read of this.pending.splice(0)) read.finish(unplugged());
  }

  async open() {
    if (this.faults.open) throw this.faults.open;
    this.isOpen = true;
    const control = async (fields, answer) => {
      if (!this.isPlugged) throw unplugged();
      this.requests.push(fields);
      const reply = this.stalls(this.requests.length) ? null : answer(fields);
      if (reply === null) throw stall();
      return reply;
    };
    return {
      strings: this.strings,
      release: this.release,
      wasTakenFromKernel: this.hasKernelDriver,
      claim: () => {
        if (this.faults.claim) throw this.faults.claim;
      },
      controlIn: (request, value, index, length) => control({ request, value, index, length }, (r) => this.read(r)),
      controlOut: (request, value, index, data = new Uint8Array()) =>
        control({ request, value, index, data: Buffer.from(data) }, (r) => this.write(r)),
      bulkIn: (buffer) => this.#queue(buffer),
      close: async () => {
        if (this.pending.length > 0) throw new Error('Closed with transfers pending, which aborts a real process.');
        this.isOpen = false;
      },
    };
  }

  #queue(buffer) {
    if (!this.isPlugged) return { result: Promise.resolve(unplugged()), cancel() {} };
    this.fill(buffer);
    const read = { length: buffer.length };
    const result = new Promise((resolve) => (read.finish = resolve));
    if (this.pending.push(read) === 1) setImmediate(() => this.#pump());
    const cancel = () =>
      setImmediate(() => {
        this.pending = this.pending.filter((other) => other !== read);
        read.finish(new SdrmonError('usb-error', 'cancelled'));
      });
    return { result, cancel };
  }

  #pump() {
    if (this.isStarved) return;
    const read = this.pending.shift();
    read?.finish(this.failsRead(this.#reads++) ? new SdrmonError('usb-error', 'USB failed.') : read.length);
    if (this.pending.length > 0) setImmediate(() => this.#pump());
  }

  /** A carrier of magnitude 0.5, if it lies in the band. `zero` is the byte for no signal. */
  writeTone(bytes, nominalCenterHz, nominalRateHz, zero) {
    const cycles = (this.toneHz / this.crystalRatio - nominalCenterHz) / nominalRateHz;
    if (Math.abs(cycles) >= 0.5) return void bytes.fill(zero);
    for (let n = 0; n < bytes.length; n += 2, this.#phase = (this.#phase + cycles + 1) % 1) {
      const step = Math.floor(this.#phase * SINE.length);
      bytes[n] = zero + SINE[(step + SINE.length / 4) % SINE.length];
      bytes[n + 1] = zero + SINE[step];
    }
  }
}

const SINE = Int8Array.from({ length: 4096 }, (_, n) => Math.round(64 * Math.sin((2 * Math.PI * n) / 4096)));
const CRYSTAL_HZ = 28.8e6;
const I2C = 6;
const EEPROM = 0xa0;

/** By name: the I2C address, and the first bytes that a read gives. */
const TUNER_ANSWERS = {
  R820T: [0x34, [0x69, 0x01, 0xfa, 0x00, 0x14]],
  R828D: [0x74, [0x69, 0x01, 0xfa, 0x00, 0x18]],
  E4000: [0xc8, [0x40]],
  FC0012: [0xc6, [0xa1]],
  FC0013: [0xc6, [0xa3]],
  FC2580: [0xac, [0xd6]],
  none: [-1, []],
};

/** An RTL2832U that works out its tuning from the registers that were written. */
export class FakeStick extends FakeDevice {
  kind = 'rtlsdr';
  vendorId = 0x0bda;
  productId = 0x2838;
  /** By the oscillator's frequency, and the one before it. */
  locks = () => true;
  /** Those that the calibration of the filter gives, in turn. */
  filterCodes = [];
  eeprom = Uint8Array.of(0x28, 0x32, 0, 0, 0, 0, 0, 2);
  #eepromAt = 0;
  #previousLoHz = 0;
  tunerRegisters = new Uint8Array(32);
  system = new Uint8Array(0x10000);
  pages = Array.from({ length: 16 }, () => Buffer.alloc(256));

  constructor({ tuner = 'R820T', blog = undefined, serial = '00000001', port = '1-1' } = {}) {
    super();
    [this.tunerAddress, this.tunerAnswer] = TUNER_ANSWERS[tuner];
    this.blog = blog;
    if (blog === 'Blog V4L') this.tunerAnswer = TUNER_ANSWERS.R828D[1];
    this.port = port;
    this.strings = { manufacturer: blog ? 'RTLSDRBlog' : 'Realtek', product: blog ?? 'RTL2838UHIDIR', serial };
  }

  get biasTee() {
    return (this.system[0x3001] & 1) === 1;
  }

  get rateHz() {
    const ratio = this.pages[1].readUInt32BE(0x9f);
    return (CRYSTAL_HZ * 2 ** 22) / (ratio + (ratio & (2 ** 27) ? 2 ** 28 : 0));
  }

  get centerHz() {
    const ifHz = ((-this.pages[1].readUIntBE(0x19, 3) & 0x3fffff) * CRYSTAL_HZ) / 2 ** 22;
    if (this.pages[1][0x15] === 0) return ifHz;
    const r = this.tunerRegisters;
    const isOnHfInput = this.blog === 'Blog V4L' ? (r[0x05] & 0x60) === 0x60 : r[0x06] & 8;
    const isUpconverted = this.blog && isOnHfInput && (this.system[0x3001] & 0x20) === 0;
    return this.loHz - ifHz - (isUpconverted ? CRYSTAL_HZ : 0);
  }

  get loHz() {
    const r = this.tunerRegisters;
    const multiple = 13 + 4 * (r[0x14] & 63) + (r[0x14] >> 6) + (256 * r[0x16] + r[0x15]) / 65_536;
    return ((this.tunerAddress === 0x74 && !this.blog ? 16e6 : CRYSTAL_HZ) * multiple) / 2 ** (r[0x10] >> 5);
  }

  #reachesTuner(address) {
    return address === this.tunerAddress && this.pages[1][0x01] === 0x18;
  }

  read({ value, index, length }) {
    const reply = new Uint8Array(length);
    if (index >> 8 !== I2C) return reply.fill(index >> 8 ? this.system[value] : 0, 0, 1);
    if (value === EEPROM) return this.eeprom && reply.fill(this.eeprom[this.#eepromAt]);
    if (!this.#reachesTuner(value)) return null;
    reply.set(this.tunerAnswer.slice(0, length));
    if (length > 2 && !this.locks(this.loHz, this.#previousLoHz)) reply[2] = 0xf8;
    return reply;
  }

  write({ value, index, data }) {
    if (index >> 8 === 0) return this.pages[index & 15].set(data, value >> 8);
    if (index >> 8 !== I2C) return this.system.set(data, value);
    if (value === EEPROM) return this.eeprom && void (this.#eepromAt = data[0]);
    if (!this.#reachesTuner(value)) return null;
    const [beforeHz, wasCalibrating] = [this.loHz, this.tunerRegisters[0x0b] & 0x10];
    this.tunerRegisters.set(data.subarray(1), data[0]);
    if (this.loHz !== beforeHz) this.#previousLoHz = beforeHz;
    if (wasCalibrating && this.filterCodes.length > 0) {
      const reversed = parseInt([...this.filterCodes.shift().toString(2).padStart(4, '0')].reverse().join(''), 2);
      this.tunerAnswer = this.tunerAnswer.with(4, (reversed << 4) | (this.tunerAnswer[4] & 15));
    }
  }

  fill(bytes) {
    this.writeTone(bytes, this.centerHz, this.rateHz, 128);
  }
}

/** The labels of one pass of the firmware's interleaved sweep. */
export function firmwareLabels({ startMhz, stopMhz, stepHz }) {
  const labels = [];
  for (let hertz = startMhz * 1e6; ; hertz += stepHz) {
    labels.push(hertz, hertz + stepHz / 4);
    if (hertz + stepHz / 4 + stepHz >= stopMhz * 1e6) return labels;
  }
}

export function labelBlock(block, labelHz) {
  block.set([0x7f, 0x7f]);
  new DataView(block.buffer, block.byteOffset).setBigUint64(2, BigInt(labelHz), true);
  return block;
}

export class FakeHackRf extends FakeDevice {
  kind = 'hackrf';
  vendorId = 0x1d50;
  productId = 0x6089;
  boardId = 2;
  mode = 0;
  biasTee = false;
  overruns = { count: 0, longestBytes: 0 };
  #block = 0;

  constructor({ serial = '00000000000000000123456789abcdef', port = '2-1' } = {}) {
    super();
    this.port = port;
    this.strings = { manufacturer: 'Great Scott Gadgets', product: 'HackRF One', serial };
  }

  read({ request }) {
    const state = Uint32Array.of(0, 0, 0, 0, this.overruns.count, this.overruns.longestBytes, 0, 0, 0, 0);
    const answers = { 14: [this.boardId], 15: '2024.02.1', 19: [1], 20: [1] };
    if (request === 41 && this.release >= 0x0106) return new Uint8Array(state.buffer);
    return request in answers ? Buffer.from(answers[request]) : null;
  }

  write({ request, value, data }) {
    if (request === 1) [this.mode, this.#block, this.biasTee] = [value, 0, this.biasTee && value !== 0];
    if (request === 6) this.rateHz = data.readUInt32LE(0) / data.readUInt32LE(4);
    if (request === 16) this.centerHz = data.readUInt32LE(0) * 1e6 + data.readUInt32LE(4);
    if (request === 23 && [1, 3].includes(this.boardId)) return null;
    if (request === 23) this.biasTee = value === 1;
    if (request !== 26) return;
    const [stepHz, startMhz, stopMhz] = [data.readUInt32LE(0), data.readUInt16LE(9), data.readUInt16LE(11)];
    this.sweep = { offsetHz: data.readUInt32LE(4), labels: firmwareLabels({ startMhz, stopMhz, stepHz }) };
  }

  fill(bytes) {
    if (this.mode !== 5) return this.writeTone(bytes, this.centerHz, this.rateHz, 0);
    for (let at = 0; at < bytes.length; at += 16_384) {
      const block = bytes.subarray(at, at + 16_384);
      const labelHz = this.sweep.labels[this.#block++ % this.sweep.labels.length];
      this.writeTone(block, labelHz + this.sweep.offsetHz, this.rateHz, 0);
      labelBlock(block, labelHz);
    }
  }
}
