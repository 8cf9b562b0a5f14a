import type { ByteReader } from './byte-reader.ts';
import { isGnuRadio, readGnuRadio } from './gnuradio.ts';
import type { Layout } from './layout.ts';
import type { RecordingHints } from './recording.ts';
import { isWav } from './riff.ts';
import { isSdriq, readSdriq } from './sdriq.ts';
import { readSigmfArchive } from './sigmf.ts';
import { isTar } from './tar.ts';
import { readWav } from './wav.ts';

interface Container {
  matches(head: Buffer): boolean;
  read(path: string, reader: ByteReader, hints: RecordingHints): Promise<Layout>;
}

/** The formats that are known by their first bytes, and read. Those that are known and refused are in foreign.ts. */
const CONTAINERS: readonly Container[] = [
  { matches: isTar, read: readSigmfArchive },
  { matches: isWav, read: readWav },
  { matches: isSdriq, read: readSdriq },
  { matches: isGnuRadio, read: readGnuRadio },
];

export function findContainer(head: Buffer): Container | undefined {
  return CONTAINERS.find((container) => container.matches(head));
}
