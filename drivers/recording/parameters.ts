import { UsageError } from '../../core/errors.ts';
import { formatHz, formatRate } from '../../core/units.ts';
import { parseEncoding, type Encoding } from './encoding.ts';
import type { NameReading } from './file-name.ts';
import { MAX_CENTER_HZ, type Statement } from './layout.ts';
import type { RecordingHints } from './recording.ts';

interface Stated<Value> {
  value: Value;
  origin: string;
}

export interface Parameters {
  encoding: Stated<Encoding>;
  sampleRateHz: Stated<number>;
  centerHz: Stated<number> | undefined;
  startMs: number | undefined;
  warnings: string[];
}

export interface Evidence {
  /** What to call the input in an error. */
  subject: string;
  hints: RecordingHints;
  statements?: readonly Statement[];
  name?: NameReading;
  /** What the samples look like. It goes into an error, and is never acted on. */
  likelyFormat?: string;
}

const SCALED_PAIRS = [
  ['cs16', 'cs16q11'],
  ['cs32', 'cs24in32'],
];
const RATE_LIMITS_HZ = { min: 1, max: 1e11 };
/** Names hold six digits, or whole kilohertz. */
const NAME_PRECISION = { share: 1e-5, hertz: 1000 };

function stated<Value>(value: Value | undefined, origin: string): Stated<Value> | undefined {
  return value === undefined ? undefined : { value, origin };
}

/** Takes each value from the user, else from a header or sidecar, else from the name. It never guesses. */
export function settleParameters({ subject, hints, statements = [], name, likelyFormat }: Evidence): Parameters {
  function fromStatements<Key extends keyof Statement>(key: Key): Stated<NonNullable<Statement[Key]>> | undefined {
    return statements.map((statement) => stated(statement[key] ?? undefined, statement.origin)).find(Boolean);
  }
  function fromName<Value>(
    values: Value[] = [],
    flag: string,
    show: (value: Value) => string,
  ): Stated<Value> | undefined {
    if (values.length < 2) return stated(values.at(0), name?.origin ?? '');
    throw new UsageError(
      'ambiguous',
      `${subject}: the name could mean ${values.map((value) => show(value)).join(' or ')}. Give ${flag}.`,
    );
  }

  const encoding =
    stated(hints.format === undefined ? undefined : parseEncoding(hints.format), '--format') ??
    fromStatements('encoding') ??
    fromName(name?.encodings, '--format', (each) => each.name);
  const sampleRateHz =
    stated(hints.sampleRateHz, '--rate') ??
    fromStatements('sampleRateHz') ??
    fromName(name?.sampleRatesHz, '--rate', formatRate);
  if (!encoding || !sampleRateHz) throw unknown(subject, !encoding, !sampleRateHz, likelyFormat);

  // In `x_868M_2M.cu8`, the number that turns out to be the rate is no frequency.
  const namedCentersHz = name?.centersHz.filter((hertz) => !name.isLoose || hertz !== sampleRateHz.value) ?? [];
  const headerCenter = fromStatements('centerHz');
  const isWrapped = namedCentersHz.some((hertz) => hertz >= 2 ** 32 && isNear(hertz % 2 ** 32, headerCenter?.value));
  const centerHz =
    stated(hints.centerHz, '--freq') ??
    (isWrapped ? undefined : headerCenter) ??
    fromName(namedCentersHz, '--freq', formatHz);
  if (name?.isLoose && centerHz?.origin === name.origin && centerHz.value < sampleRateHz.value / 2) {
    const cause = `${formatHz(centerHz.value)} in the name is too low to be the centre at ${formatRate(sampleRateHz.value)}`;
    throw new UsageError('ambiguous', `${subject}: ${cause}. Give --freq, or --freq 0 if it is unknown.`);
  }
  checkRanges(subject, sampleRateHz, centerHz);

  const warnings: string[] = [];
  // Samples of the same width and another scale look sound either way, and only the levels are wrong.
  const otherScale = name?.encodings.find((named) => isOtherScale(named, encoding.value));
  if (otherScale) {
    warnings.push(
      `The name says ${otherScale.name}, whose full scale is not that of ${encoding.value.name}. Check --format.`,
    );
  }
  if (
    centerHz &&
    centerHz === headerCenter &&
    namedCentersHz.length === 1 &&
    !isNear(namedCentersHz[0], centerHz.value)
  ) {
    const [named, used] = [formatHz(namedCentersHz[0]), formatHz(centerHz.value)];
    warnings.push(`The name says ${named}, but ${centerHz.origin} says ${used}, which is used. Give --freq to choose.`);
  }
  return {
    encoding,
    sampleRateHz,
    centerHz,
    startMs: startOf(fromStatements('startMs')?.value, name?.startMs),
    warnings,
  };
}

function isOtherScale(a: Encoding, b: Encoding): boolean {
  return SCALED_PAIRS.some((pair) => a !== b && pair.includes(a.name) && pair.includes(b.name));
}

function isNear(namedHz: number, exactHz = NaN): boolean {
  return Math.abs(namedHz - exactHz) <= Math.max(NAME_PRECISION.hertz, NAME_PRECISION.share * namedHz);
}

/** A header's time is finer, but some recorders write local time there. A name's time is only read if it is UTC. */
function startOf(headerMs: number | undefined, namedMs: number | undefined): number | undefined {
  if (headerMs === undefined || namedMs === undefined) return headerMs ?? namedMs;
  const quarterHours = (headerMs - namedMs) / 900_000;
  const zone = Math.round(quarterHours);
  return zone !== 0 && Math.abs(zone) <= 56 && Math.abs(quarterHours - zone) < 0.01 ? namedMs : headerMs;
}

function unknown(subject: string, lacksFormat: boolean, lacksRate: boolean, likelyFormat?: string): UsageError {
  const format = `--format (${likelyFormat ? `it looks like ${likelyFormat}` : 'such as cu8, cs8, cs16 or cf32'})`;
  const what = [lacksFormat && 'format', lacksRate && 'rate'].filter(Boolean).join(' and ');
  const flags = [lacksFormat && format, lacksRate && '--rate (such as 2.4M)'].filter(Boolean).join(' and ');
  const code = lacksFormat ? 'unknown-format' : 'unknown-rate';
  return new UsageError(code, `${subject} does not state its sample ${what}. Give ${flags}.`);
}

export function checkRanges(subject: string, rate: Stated<number>, center: Stated<number> | undefined): void {
  if (!(rate.value >= RATE_LIMITS_HZ.min && rate.value <= RATE_LIMITS_HZ.max)) {
    const range = `${formatRate(RATE_LIMITS_HZ.min)} to ${formatRate(RATE_LIMITS_HZ.max)}`;
    const cause = `${rate.origin} gives a sample rate of ${formatRate(rate.value)}`;
    throw new UsageError('out-of-range', `${subject}: ${cause}. Give a --rate from ${range}.`);
  }
  if (center && !(center.value >= 0 && center.value <= MAX_CENTER_HZ)) {
    const cause = `${center.origin} gives a frequency of ${formatHz(center.value)}`;
    throw new UsageError('out-of-range', `${subject}: ${cause}. Give a --freq from 0 to ${formatHz(MAX_CENTER_HZ)}.`);
  }
}
