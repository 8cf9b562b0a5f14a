// From what the user pointed at to what is listened to.
import type { Channel } from '../../core/model/detection-settings.ts';
import { measurement, status } from '../daemon/feed.ts';
import { binsOf } from '../plots/bins.ts';
import { around, middleOf, widthOf, type Range } from '../plots/range.ts';
import { edgesOf } from '../plots/spectrum.ts';
import { listenTo } from './listening.ts';
import { signalWithin } from './signal-at.ts';

/** A channel that is wider is a range to watch, and its middle is no station's frequency. */
const WIDEST_CHANNEL_HZ = 300e3;

function signalIn(range: Range): ReturnType<typeof signalWithin> {
  const { spectrum, noiseFloor } = measurement.value ?? {};
  const floorDb = noiseFloor?.value ?? null;
  return spectrum && floorDb !== null ? signalWithin(binsOf(spectrum, spectrum.db), range, floorDb) : null;
}

/** Listens to the signal in a range, or else to its middle. */
export function listenWithin(range: Range, name?: string): void {
  listenTo({
    ...(signalIn(range) ?? { centerHz: Math.round(middleOf(range)), bandwidthHz: null, isExact: name !== undefined }),
    name,
  });
}

/** Listens to the signal under a click, or else to the channel there. `isExact` takes the frequency as it is. */
export function listenNear(frequencyHz: number, reachHz: number, isExact = false): void {
  const channel = narrowestChannelAt(frequencyHz);
  const reach = around(frequencyHz, 2 * reachHz);
  if (isExact) listenTo({ centerHz: Math.round(frequencyHz), bandwidthHz: null, isExact, name: channel?.name });
  else listenWithin(channel && !signalIn(reach) ? edgesOf(channel) : reach, channel?.name);
}

function narrowestChannelAt(frequencyHz: number): Channel | undefined {
  const widthHzOf = (channel: Channel): number => widthOf(edgesOf(channel));
  return status.value?.settings.channels
    .filter(({ lowHz, highHz }) => frequencyHz >= lowHz && frequencyHz <= highHz && highHz - lowHz <= WIDEST_CHANNEL_HZ)
    .sort((a, b) => widthHzOf(a) - widthHzOf(b))
    .at(0);
}
