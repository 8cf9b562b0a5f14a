// From what the user pointed at to what is listened to. Call each in answer to a click.
import type { Channel } from '../../core/model/detection-settings.ts';
import type { Emitter, EmitterPage } from '../../core/model/emitter.ts';
import { apiUrl, request } from '../daemon/api.ts';
import { measurement, receiverName, status } from '../daemon/feed.ts';
import { binsOf } from '../plots/bins.ts';
import { around, middleOf, widthOf, type Range } from '../plots/range.ts';
import { edgesOf } from '../plots/spectrum.ts';
import { isListening, listenTo, startListening, type Target } from './listening.ts';
import { signalWithin } from './signal-at.ts';

/** A channel that is wider is a range to watch, and its middle is no station's frequency. */
const WIDEST_CHANNEL_HZ = 300e3;

/** Only the answer to the latest click counts. */
let clicks = 0;

function signalIn(range: Range): ReturnType<typeof signalWithin> {
  const { spectrum, noiseFloor } = measurement.value ?? {};
  const floorDb = noiseFloor?.value ?? null;
  return spectrum && floorDb !== null ? signalWithin(binsOf(spectrum, spectrum.db), range, floorDb) : null;
}

/** The emitter of one frequency that is nearest the middle of a range, if any reaches into it. */
async function emitterIn(range: Range): Promise<Emitter | undefined> {
  const query = { receiver: receiverName.value, lowHz: range[0], highHz: range[1] };
  const page = await request<EmitterPage>(apiUrl('emitters', query)).catch(() => null);
  const distanceHz = ({ centerHz }: Emitter): number => Math.abs(centerHz - middleOf(range));
  return page?.emitters
    .filter(({ pattern }) => !['hopping', 'comb', 'impulses'].includes(pattern))
    .sort((a, b) => distanceHz(a) - distanceHz(b))
    .at(0);
}

function targetOf({ name, centerHz, bandwidthHz, modulation, pattern, lowHz, highHz }: Emitter): Target {
  // Only a passband over all its hops hears a hopper, and only as a rhythm. The middle of a comb may lie between two teeth.
  if (pattern === 'hopping') return { name, centerHz, bandwidthHz: highHz - lowHz, modulation: 'am' };
  if (pattern === 'comb') return { name, centerHz, bandwidthHz, ...signalIn([lowHz, highHz]), modulation: 'am' };
  return { name, centerHz, bandwidthHz, modulation, pattern };
}

export function listenToEmitter(emitter: Emitter): void {
  clicks++;
  listenTo(targetOf(emitter));
}

/** `place` makes the target from that of the emitter in the range, where there is one. */
function listenAfterLookUp(range: Range, place: (known?: Target) => Target): void {
  const click = ++clicks;
  startListening();
  void emitterIn(range).then((emitter) => {
    if (click === clicks && isListening.value) listenTo(place(emitter && targetOf(emitter)));
  });
}

/** Listens to the strongest signal in a range, or else to an emitter that is silent there now, or else to its middle. */
export function listenWithin(range: Range, name?: string): void {
  const seen = signalIn(range);
  const middle = { centerHz: Math.round(middleOf(range)), bandwidthHz: null, isExact: name !== undefined };
  listenAfterLookUp(seen ? around(seen.centerHz, 2) : range, (known) => {
    // The centre of a sideband's power moves with the speech, so its emitter knows better.
    const centre = seen && known?.modulation !== 'ssb' && { centerHz: seen.centerHz };
    return { ...(known ?? seen ?? middle), ...centre, name: known?.name ?? name };
  });
}

/** Listens to the signal under a click, or else to the channel there. */
export function listenNear(frequencyHz: number, reachHz: number): void {
  const channel = narrowestChannelAt(frequencyHz);
  const reach = around(frequencyHz, 2 * reachHz);
  listenWithin(channel && !signalIn(reach) ? edgesOf(channel) : reach, channel?.name);
}

export function listenExactlyAt(frequencyHz: number): void {
  const exact = { centerHz: Math.round(frequencyHz), isExact: true };
  listenAfterLookUp(around(frequencyHz, 2), (known) => ({ bandwidthHz: null, ...known, ...exact }));
}

function narrowestChannelAt(frequencyHz: number): Channel | undefined {
  const widthHzOf = (channel: Channel): number => widthOf(edgesOf(channel));
  return status.value?.settings.channels
    .filter(({ lowHz, highHz }) => frequencyHz >= lowHz && frequencyHz <= highHz && highHz - lowHz <= WIDEST_CHANNEL_HZ)
    .sort((a, b) => widthHzOf(a) - widthHzOf(b))
    .at(0);
}
