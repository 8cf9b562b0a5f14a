import { convertBlue, convertLinrad, convertZiq } from './convertible.ts';

/** Recordings of IQ, for which the remedy follows from the header. */
const CONVERTIBLE: readonly [remedyFor: (head: Buffer) => string | undefined, what: string][] = [
  [convertZiq, "is in SatDump's ZIQ format"],
  [convertLinrad, 'is a Linrad recording'],
  [convertBlue, 'is a MIDAS BLUE file'],
];

/** Signatures long enough that samples do not spell them by chance. */
const SIGNATURES: readonly [signature: RegExp, what: string, remedy: string][] = [
  [/^.7zXZ\0/s, 'is compressed with xz', 'Unpack it with unxz'],
  [
    /^BZh\d1AY&SY/,
    'is compressed with bzip2',
    'Unpack it with bunzip2, or with tar xjf if it is a .coco or an archive',
  ],
  [/^\(\xb5\/\xfd/, 'is compressed with zstd', 'Unpack it with unzstd'],
  [/^7z\xbc\xaf'/, 'is a 7-Zip archive', 'Unpack it first'],
  [/^PK..[\n-?]\0/s, 'is a zip archive', 'Unpack it with unzip'],
  [/^fLaC/, 'is FLAC', 'If it holds IQ, convert it to WAV with flac -d'],
  [/^OggS\0|^ID3.\0|^\0\0\0.ftyp/s, 'is compressed audio or video', 'Record baseband IQ instead'],
  [
    /^RIFX....WAVE|^riff\.\x91\xcf|^FORM....AIF|^caff\0/s,
    'is a sound file of a kind that is not read',
    'Convert it to WAV',
  ],
  [/^\x89PNG\r\n|^\xff\xd8\xff...(JFIF|Exif)|^%PDF-/s, 'is a picture or document', 'Name an IQ recording'],
  [/^\x93NUMPY/, 'is a NumPy array with a header', 'Save it with astype("complex64").tofile("name.cf32")'],
  [/^ZIQ2/, "is in SatDump's ZIQ2 format", 'Record it again as cs16'],
  [
    /^\x89HDF\r\n|^MATLAB \d\.\d MAT-file/,
    'is an HDF5 or MATLAB file',
    'Save the samples alone, as pairs of 32-bit floats',
  ],
  [/^version https:\/\/git-lfs/, 'is a Git LFS pointer', 'Fetch the recording with git lfs pull'],
  [/^\d{4}-\d\d-\d\d, \d\d:/, 'is a sweep log', 'Give it to analyze or serve, without --format and --rate'],
  [
    /^[^,;\t\n]{5,20}[,;\t][" ]*\d\d?:\d\d:\d\d[^,;\t\n]*([,;\t][" ]*\d[\d.E+]*"?){4}/,
    'looks like a sweep log that a spreadsheet has saved again, with other dates or quotes',
    'Give the log as its program wrote it',
  ],
  [/^SDRFF/, "is in soapy_power's binary format, which is not read", 'Record it again with --format rtl_power'],
  [/^\s*<(!doctype|html|\?xml)/i, 'is a web page or XML', 'If it was downloaded, fetch the raw file'],
];

/** If these first bytes belong to something other than IQ, the rest of a sentence that says so, and the remedy. */
export function describeForeign(head: Buffer, isDeclaredIq: boolean): string | undefined {
  for (const [remedyFor, what] of CONVERTIBLE) {
    const remedy = remedyFor(head);
    if (remedy) return `${what}, which is not read. ${remedy}`;
  }
  const text = head.toString('latin1', 0, 512);
  const found = SIGNATURES.find(([signature]) => signature.test(text));
  if (found) return `${found[1]}. ${found[2]}.`;
  // Quiet 8-bit samples can all be printable, but they do not break into words.
  const isText = /^[\t\r\n -~]{16,}$/.test(text) && /\w[\n ]/.test(text);
  return isText && !isDeclaredIq ? 'is text. Name an IQ recording, or give --format if it is one.' : undefined;
}
