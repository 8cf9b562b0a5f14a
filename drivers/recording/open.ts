import { UsageError } from '../../core/errors.ts';
import { formatHz } from '../../core/units.ts';
import { readBytes, withByteReader, type ByteReader } from './byte-reader.ts';
import { findContainer } from './containers.ts';
import { deliveredTuning, frameBytesOf } from './decoder.ts';
import { readFileName, type NameReading } from './file-name.ts';
import { describeForeign } from './foreign.ts';
import { readDetachedGnuRadio } from './gnuradio.ts';
import { HEAD_BYTES, type Layout, segmentOf } from './layout.ts';
import { checkRanges, type Parameters, settleParameters } from './parameters.ts';
import { channelCorrelation, componentsOf, doubtsAbout, likelyFormatOf } from './plausibility.ts';
import { readPortaPackSidecar } from './portapack.ts';
import { readExcerpt } from './read-samples.ts';
import type { Recording, RecordingHints } from './recording.ts';
import { readSdriq } from './sdriq.ts';
import { plainName, stemOf } from './sidecar.ts';
import { readSigmfPair } from './sigmf.ts';

export type { Recording, RecordingHints } from './recording.ts';

const MAX_AUDIO_RATE_HZ = 96_000;

const isRaw = (head: Buffer): boolean => !findContainer(head) && describeForeign(head, false) === undefined;

/** The content decides. The extension counts only where the content has no signature. */
async function readLayout(path: string, reader: ByteReader, hints: RecordingHints): Promise<Layout> {
  const head = await readBytes(reader, 0, HEAD_BYTES);
  if (head.length === 0) throw new UsageError('no-data', `${path} is empty. Record it again.`);
  const container = findContainer(head);
  if (container) return container.read(path, reader, hints);
  const described = (await readSigmfPair(path, hints, isRaw)) ?? (await readDetachedGnuRadio(path, reader.size, hints));
  if (described) return described;
  const name = plainName(path);
  if (/\.sdriq$/i.test(name)) return readSdriq(path, reader, hints);

  const foreign = describeForeign(head, hints.format !== undefined);
  if (foreign) throw new UsageError('unsupported-format', `${path} ${foreign}`);
  const lack = [/\.wav$/i.test(name) && 'has no WAV header', /\.sigmf$/i.test(name) && 'is no tar archive'].find(
    Boolean,
  );
  if (lack && hints.format === undefined) {
    throw new UsageError('damaged-file', `${path} ${lack}. If it holds raw samples, give --format and --rate.`);
  }
  const statements = await readPortaPackSidecar(path, hints);
  const segments = [segmentOf([{ position: 0, length: reader.size }])];
  return { container: 'raw', dataPath: path, statements, segments, warnings: [] };
}

/** Nothing in a WAV file tells stereo sound from IQ, except that left and right sound alike. */
function checkNotAudio(
  path: string,
  components: Float64Array,
  { encoding, sampleRateHz, centerHz }: Parameters,
): string[] {
  const correlation = Math.abs(channelCorrelation(components));
  const isMarkedIq = centerHz !== undefined || /(?<![a-z])(iq|baseband)(?![a-z])/i.test(plainName(path));
  const couldBeAudio = !isMarkedIq && sampleRateHz.value <= MAX_AUDIO_RATE_HZ;
  if (correlation > (couldBeAudio ? 0.7 : 0.999_999)) {
    const cause = 'looks like audio: its two channels carry the same signal';
    throw new UsageError('not-iq', `${path} ${cause}. If it is IQ, give --format ${encoding.value.name}.`);
  }
  return couldBeAudio ? ['Nothing marks this WAV file as IQ. It may be stereo audio.'] : [];
}

function checkName(path: string, name: NameReading, { container }: Layout, hints: RecordingHints): void {
  if (!name.isNotIq || hints.format !== undefined || !['raw', 'WAV'].includes(container)) return;
  throw new UsageError('not-iq', `${path} is named as audio or real-valued data. If it is IQ, give --format.`);
}

async function examine(path: string, layout: Layout, reader: ByteReader, hints: RecordingHints): Promise<Recording> {
  const { container, dataPath, statements, segments } = layout;
  const name = readFileName(plainName(dataPath));
  const channels = layout.channels ?? name.channels ?? 1;
  checkName(path, name, layout, hints);
  const excerpt = await readExcerpt(reader, segments[0], channels);
  const isOrphan = container === 'raw' && /\.sigmf-data$/i.test(plainName(path));
  const subject = isOrphan ? `${path} has no ${stemOf(path)}.sigmf-meta beside it, and` : path;
  const parameters = settleParameters({ subject, hints, statements, name, likelyFormat: likelyFormatOf(excerpt) });
  const { encoding, sampleRateHz, centerHz, startMs } = parameters;

  const framing = { encoding: encoding.value, channels, swapIq: (hints.swapIq ?? false) !== (layout.swapIq ?? false) };
  const frameBytes = frameBytesOf(framing);
  if (excerpt.length < frameBytes) throw new UsageError('no-data', `${path} holds no whole sample. Record it again.`);
  const warnings = [...layout.warnings, ...parameters.warnings];
  if (channels > 1) warnings.push(`The recording has ${channels} channels. Only the first is analysed.`);
  if (encoding.value.isReal && centerHz)
    warnings.push(`Its samples are real, so ${formatHz(centerHz.value)} is taken as the low edge of the band.`);
  if (container === 'WAV' && hints.format === undefined)
    warnings.push(...checkNotAudio(path, componentsOf(excerpt, framing), parameters));
  warnings.push(...doubtsAbout(excerpt, framing));
  if (segments.some(({ byteCount }) => byteCount % frameBytes > 0)) {
    warnings.push('The last sample is cut off, and is left out.');
  }

  let [sampleCount, durationSeconds] = [0, 0];
  for (const { byteCount, sampleRateHz: ownHz = sampleRateHz.value } of segments) {
    checkRanges(subject, { ...sampleRateHz, value: ownHz }, undefined);
    sampleCount += Math.floor(byteCount / frameBytes);
    durationSeconds += Math.floor(byteCount / frameBytes) / deliveredTuning(encoding.value, 0, ownHz).sampleRateHz;
  }
  // A capture with no frequency of its own inherits none from another.
  const sharedHz = segments.some((segment) => segment.centerHz !== undefined) ? undefined : centerHz?.value;
  return {
    path,
    container: reader.size === Infinity ? `${container}, gzip` : container,
    ...framing,
    format: encoding.value.format,
    sampleRateHz: sampleRateHz.value,
    centerHz: centerHz?.value ?? 0,
    startMs: startMs ?? null,
    sampleCount: sampleCount < Infinity ? sampleCount : null,
    durationSeconds: sampleCount < Infinity ? durationSeconds : null,
    origins: { format: encoding.origin, sampleRateHz: sampleRateHz.origin, centerHz: centerHz?.origin ?? null },
    warnings,
    dataPath,
    segments: segments.map((segment, k) => ({
      ...segment,
      centerHz: k === 0 ? centerHz?.value : (hints.centerHz ?? segment.centerHz ?? sharedHz),
      startMs: k === 0 ? startMs : segment.startMs,
    })),
  };
}

/** Works out what a file holds. Rejects with a UsageError that names the flag to give, rather than guess. */
export async function openRecording(path: string, hints: RecordingHints = {}): Promise<Recording> {
  const layout = await withByteReader(path, (reader) => readLayout(path, reader, hints));
  return withByteReader(layout.dataPath, (reader) => examine(path, layout, reader, hints));
}
