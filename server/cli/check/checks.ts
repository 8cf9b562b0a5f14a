import { messageOf, SdrmonError } from '../../../core/errors.ts';
import type { Tuning } from '../../../core/model/radio-settings.ts';
import { formatHz, formatRate } from '../../../core/units.ts';
import type { Listener } from './listener.ts';
import { momentsOf } from './moments.ts';

/** `doubt` is for what a sound radio can show too, given its antenna or its host. */
export interface Finding {
  check: 'open' | 'rate' | 'lock' | 'gain' | 'dc' | 'image';
  verdict: 'ok' | 'doubt' | 'FAIL';
  text: string;
}

export interface CheckOptions {
  reportsLock: boolean;
  secondsPerRate: number;
}

type Check = (listener: Listener, usual: Tuning, options: CheckOptions) => AsyncGenerator<Finding>;

const ROUND_RATES_HZ = [250e3, 1.024e6, 2e6, 8e6, 20e6, 40e6];
/** A radio's clock and ours differ by far less than this in a few seconds. */
const LAG_TOLERANCE_SECONDS = 0.02;
const FREQUENCIES = 32;
const GAIN_STEPS = 12;
const LIMITS_DB = { leastRise: 6, mostFall: 3, dc: -20, image: -25 };

const toDb = (power: number): number => 10 * Math.log10(power);
const spread = (count: number, from: number, to: number): number[] =>
  Array.from({ length: count }, (_, k) => from + ((to - from) * k) / (count - 1));
const least = (values: number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

const rates: Check = async function* (listener, usual, { secondsPerRate }) {
  const { min, max } = listener.source.info.limits.sampleRateHz ?? { min: 0, max: 0 };
  const offered = [...ROUND_RATES_HZ, min, max].filter((sampleRateHz) => listener.accepts({ sampleRateHz }));
  const [lower, higher] = [-1, 1].map((side) => offered.filter((rateHz) => side * (rateHz - usual.sampleRateHz) > 1));
  const chosen = new Set([...lower.slice(0, 2), Math.round(usual.sampleRateHz), ...higher.slice(-1)]);
  for (const sampleRateHz of [...chosen].sort((a, b) => a - b)) {
    const { lostSamples, samples, lagsSeconds } = await listener.hear({ sampleRateHz }, secondsPerRate);
    // A driver finds some losses only seconds later, so the stream is also held against the clock here.
    const third = Math.ceil(lagsSeconds.length / 3);
    const behindSeconds = least(lagsSeconds.slice(-third)) - least(lagsSeconds.slice(0, third));
    const lost = lostSamples + (behindSeconds > LAG_TOLERANCE_SECONDS ? behindSeconds * sampleRateHz : 0);
    const outcome =
      lost > 0 ? `lost ${Number(((100 * lost) / (samples + lost)).toPrecision(2))}% of its samples in` : 'held for';
    const verdict = lost === 0 ? 'ok' : sampleRateHz > usual.sampleRateHz + 1 ? 'doubt' : 'FAIL';
    yield { check: 'rate', verdict, text: `${formatRate(sampleRateHz)} ${outcome} ${secondsPerRate} s` };
  }
};

const lock: Check = async function* (listener, _, { reportsLock }) {
  const limits = listener.source.info.limits.centerHz;
  if (!limits) return;
  const [min, max] = [Math.max(limits.min, 1e5), limits.max];
  // By the square, so that both the many low bands and the high end, where tuners fail, are visited.
  const frequencies = spread(FREQUENCIES, Math.sqrt(min), Math.sqrt(max))
    .map((root) => Math.round(root * root))
    .filter((centerHz) => listener.accepts({ centerHz }));
  const unlocked: number[] = [];
  for (const centerHz of frequencies) {
    await listener.hear({ centerHz }).catch((error: unknown) => {
      if (!(error instanceof SdrmonError && error.code === 'no-lock')) throw error;
      unlocked.push(centerHz);
    });
  }
  const tried = `${frequencies.length} frequencies from ${formatHz(min, 4)} to ${formatHz(max, 4)}`;
  if (unlocked.length > 0) {
    const where = unlocked.map((centerHz) => formatHz(centerHz, 4)).join(', ');
    yield { check: 'lock', verdict: 'FAIL', text: `no lock at ${unlocked.length} of ${tried}: ${where}` };
  } else {
    const text = reportsLock ? `locked at ${tried}` : `samples came at ${tried}; this radio cannot report its lock`;
    yield { check: 'lock', verdict: 'ok', text };
  }
};

const gain: Check = async function* (listener) {
  const limits = listener.source.info.limits.gainDb;
  if (!limits || limits.min === limits.max) return;
  const steps: { gainDb: Tuning['gainDb']; levelDb: number }[] = [];
  let clipping = '';
  for (const gainDb of spread(GAIN_STEPS, limits.min, limits.max)) {
    const heard = await listener.hear({ gainDb: Math.min(gainDb, limits.max) });
    const { power, clippedShare } = momentsOf(heard);
    steps.push({ gainDb: heard.tuning.gainDb, levelDb: toDb(power) });
    // More gain would only overload it further.
    if (clippedShare > 0.01) clipping = ', and then it clips';
    if (clipping) break;
  }
  const riseDb = (steps.at(-1)?.levelDb ?? NaN) - steps[0].levelDb;
  const falls = steps.some(({ levelDb }, k) => k > 0 && steps[k - 1].levelDb - levelDb > LIMITS_DB.mostFall);
  const isSound = riseDb >= LIMITS_DB.leastRise && !falls;
  const table = steps.map(({ gainDb, levelDb }) => `${gainDb ?? '?'}: ${levelDb.toFixed(1)}`).join(', ');
  const summary = `the level rises by ${riseDb.toFixed(1)} dB${falls ? ', but falls at a step' : ''}${clipping}`;
  yield { check: 'gain', verdict: isSound ? 'ok' : 'doubt', text: `${summary}. dB: dBFS = ${table}` };
};

/** A carrier at the centre looks like both faults, so each is the least of three tunings. */
const dcAndImage: Check = async function* (listener, { centerHz, sampleRateHz }) {
  const all = [];
  for (const shift of [0, 0.137, 0.291])
    all.push(momentsOf(await listener.hear({ centerHz: centerHz + Math.round(shift * sampleRateHz) })));
  if (all.some(({ power }) => power === 0)) {
    yield { check: 'dc', verdict: 'FAIL', text: 'the samples are constant' };
    return;
  }
  const dcDb = toDb(least(all.map(({ dcPower }) => dcPower)));
  yield { check: 'dc', verdict: dcDb < LIMITS_DB.dc ? 'ok' : 'doubt', text: `${dcDb.toFixed(1)} dBFS` };
  const [imageRatio, floor] = [least(all.map((each) => each.imageRatio)), all[0].leastImageRatio];
  const text = `${imageRatio < floor ? 'below ' : ''}${toDb(Math.max(imageRatio, floor)).toFixed(0)} dB, from the balance of I and Q`;
  yield { check: 'image', verdict: toDb(imageRatio) < LIMITS_DB.image ? 'ok' : 'doubt', text };
};

/** Tries a radio out. A check that fails does not stop the others. */
export async function* checkRadio(listener: Listener, options: CheckOptions): AsyncGenerator<Finding> {
  let usual: Tuning;
  try {
    usual = (await listener.hear({})).tuning;
  } catch (error) {
    yield { check: 'open', verdict: 'FAIL', text: messageOf(error) };
    return;
  }
  yield { check: 'open', verdict: 'ok', text: `${listener.source.info.label}, at ${formatHz(usual.centerHz, 4)}` };
  for (const [check, run] of [
    ['rate', rates],
    ['lock', lock],
    ['gain', gain],
    ['dc', dcAndImage],
  ] as const) {
    try {
      yield* run(listener, usual, options);
    } catch (error) {
      yield { check, verdict: 'FAIL', text: messageOf(error) };
    }
  }
}
