// Writes recordings as recorders do, and reads them back through the product.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { UsageError } from '../../../core/errors.ts';
import { SAMPLE_FORMATS } from '../../../core/model/sample-format.ts';
import { openRecording } from '../../../drivers/recording/open.ts';
import { recordingSource } from '../../../drivers/recording/source.ts';
import { loggingSink } from '../../support/logging-sink.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { noisyTones } from '../../support/signals.ts';

/** Interleaved I and Q of a tone in noise. */
export function signal(count = 4096, seed = 1) {
  const { i, q } = noisyTones({ count, seed, tones: [{ cyclesPerSample: 0.123, amplitude: 0.1 }] });
  return Array.from({ length: 2 * count }, (_, k) => (k % 2 ? q : i)[k >> 1]);
}

/** Stores values of full scale 1 as a SigMF datatype, such as `ci16_le`. */
export function store(values, datatype, fullScale = undefined) {
  const [, kind, bits, order] = /^c([fiu])(\d+)(_be)?/.exec(datatype);
  const [width, half, end] = [bits / 8, 2 ** (bits - 1), order ? 'BE' : 'LE'];
  const bytes = Buffer.alloc(width * values.length);
  values.forEach((value, k) => {
    if (kind === 'f') bytes[`write${width === 4 ? 'Float' : 'Double'}${end}`](value, k * width);
    else if (kind === 'i') bytes[`writeInt${end}`](Math.round(value * (fullScale ?? half)), k * width, width);
    else bytes[`writeUInt${end}`](Math.round((value + 1) * (width === 1 ? 127.5 : half)), k * width, width);
  });
  return bytes;
}

export function integers(...fields) {
  return Buffer.concat(fields.map(([width, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, width)));
}

export function chunk(id, body, size = body.length) {
  return Buffer.concat([Buffer.from(id), integers([4, size]), body, Buffer.alloc(body.length % 2)]);
}

export function formatChunk({ tag = 1, channels = 2, rate = 250_000, bits = 16, extensible = false } = {}) {
  const frame = (channels * bits) / 8;
  const base = integers(
    [2, extensible ? 0xfffe : tag],
    [2, channels],
    [4, rate],
    [4, rate * frame],
    [2, frame],
    [2, bits],
  );
  const guid = Buffer.from('000000001000800000aa00389b71', 'hex');
  return chunk('fmt ', extensible ? Buffer.concat([base, integers([2, 22], [2, bits], [4, 3], [2, tag]), guid]) : base);
}

export function auxiChunk(centerHz, time = [2024, 3, 5, 15, 12, 30, 45, 250]) {
  const fields = integers(...[...time, ...time].map((value) => [2, value]), [4, centerHz], [4, 8e6]);
  return chunk('auxi', Buffer.concat([fields, Buffer.alloc(28)]));
}

export function wav(chunks, magic = 'RIFF') {
  return chunk(magic, Buffer.concat([Buffer.from('WAVE'), ...chunks]));
}

export function sdriq(data, { rate = 2e6, centerHz = 5.8e9, time = 1_700_000_000_123, bits = 16 } = {}) {
  const header = integers([4, rate], [8, centerHz], [8, time], [4, bits], [4, 0]);
  return Buffer.concat([header, integers([4, crc32(header)]), data]);
}

/** Keys are given without `core:`. */
export function sigmfMeta(global = {}, captures = [{ sample_start: 0, frequency: 915e6 }]) {
  const core = (fields) => Object.fromEntries(Object.entries(fields).map(([key, value]) => [`core:${key}`, value]));
  const defaults = { datatype: 'ci16_le', version: '1.2.0', sample_rate: 1e6 };
  return JSON.stringify(
    { global: core({ ...defaults, ...global }), captures: captures.map(core), annotations: [] },
    null,
    2,
  );
}

/** Writes files into a new folder, and gives the path of the first. */
export function save(files, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return join(folder, Object.keys(files)[0]);
}

const VALUE_TYPES = { cu8: Uint8Array, cs8: Int8Array, cs16: Int16Array, cf32: Float32Array };

/** Opens a recording and reads it to its end. `values` are I and Q at full scale 1. */
export async function read(path, hints = {}) {
  const recording = await openRecording(path, hints);
  const warnings = [...recording.warnings];
  const sink = loggingSink();
  const stream = await recordingSource(recording, { onWarning: (text) => warnings.push(text) }).open({}, sink);
  await stream.done;
  const { zero, fullScale } = SAMPLE_FORMATS[recording.format];
  const bytes = sink.bytes();
  const codes = new VALUE_TYPES[recording.format](new Uint8Array(bytes).buffer);
  const values = new Float64Array(codes);
  for (let k = 0; k < values.length; k++) values[k] = (values[k] - zero) / fullScale;
  return { ...recording, warnings, log: sink.log, bytes, values };
}

/** Infinity if the lengths differ. */
export function largestError(values, truth) {
  if (values.length !== truth.length) return Infinity;
  return truth.reduce((largest, value, k) => Math.max(largest, Math.abs(value - values[k])), 0);
}

/** The message with which a file is refused. Anything but a UsageError is thrown on. */
export async function refusal(path, hints = {}) {
  try {
    await read(path, hints);
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
  throw new Error(`${path} was accepted`);
}

export function doubles(values, order = 'LE') {
  const bytes = Buffer.alloc(8 * values.length);
  values.forEach((value, k) => bytes[`writeDouble${order}`](value, 8 * k));
  return bytes;
}

/** One header of GNU Radio's File Meta Sink, with its extras. */
export function gnuRadioHeader({ bytes, seconds = 0, fraction = 0, rate = 250e3, centerHz, type = 5, link = 9 }) {
  const tagged = (tag, body) => Buffer.concat([Buffer.of(tag), body]);
  const [int32, uint64] = [
    [3, 4],
    [11, 8],
  ].map(
    ([tag, width]) =>
      (value) =>
        tagged(tag, integers([width, value]).reverse()),
  );
  const double = (value) => tagged(4, doubles([value], 'BE'));
  const dictionary = (entries) =>
    Buffer.concat([
      ...Object.entries(entries).flatMap(([key, value]) => [
        Buffer.of(link, 7, 2, 0, key.length),
        Buffer.from(key),
        value,
      ]),
      Buffer.of(6),
    ]);
  const extras = dictionary(centerHz ? { rx_freq: double(centerHz) } : {});
  const main = dictionary({
    version: int32(0),
    rx_rate: double(rate),
    rx_time: Buffer.concat([Buffer.of(12, 0, 0, 0, 2), uint64(seconds), double(fraction)]),
    size: int32(8),
    type: int32(type),
    cplx: Buffer.of(0),
    strt: uint64(149 + extras.length),
    bytes: uint64(bytes),
  });
  return Buffer.concat([main, extras]);
}
