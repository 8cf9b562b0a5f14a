import { bandPlanChannels, rasterChannels } from '../../core/model/band-plans.ts';
import { UsageError } from '../../core/errors.ts';
import { type Channel, MAX_CHANNELS } from '../../core/model/detection-settings.ts';
import { quote, suggest } from '../../core/text/suggest.ts';
import { openList } from './lists/list-file.ts';
import type { ReceiverEntry } from './schema.ts';
import { readSmallFile } from './text-file.ts';

/** The channels that a receiver's entry names in any way. Undefined if it says nothing of channels. */
export async function gatherChannels(
  entry: ReceiverEntry,
  warn: (warning: string) => void,
): Promise<Channel[] | undefined> {
  const { channels, channelFiles, rasters, bandPlans, detailed = [] } = entry;
  if (!(channels ?? channelFiles ?? rasters ?? bandPlans)) return undefined;
  const all = [
    ...(channels ?? []),
    ...(channelFiles ? await readChannelFiles(channelFiles, warn) : []),
    ...(rasters ?? []).flatMap(rasterChannels),
    ...(bandPlans ?? []).flatMap(bandPlanChannels),
  ];
  if (all.length > MAX_CHANNELS) {
    throw new UsageError(
      'too-many-channels',
      `${all.length} channels are over the limit of ${MAX_CHANNELS}. Use fewer.`,
    );
  }
  const twice = all.find(({ name }, index) => all.findIndex((other) => other.name === name) < index);
  if (twice) throw new UsageError('bad-channel', `two channels are called ${quote(twice.name)}. Rename one.`);
  return markDetailed(all, detailed);
}

async function readChannelFiles(paths: readonly string[], warn: (warning: string) => void): Promise<Channel[]> {
  const { parseChannelList, tellApart } = await import('./lists/channel-list.ts');
  return tellApart(paths.flatMap((path) => parseChannelList(openList(path, readSmallFile(path), warn))));
}

export function markDetailed(channels: readonly Channel[], names: readonly string[]): Channel[] {
  const known = channels.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const likely = suggest(unknown, known);
    const remedy = likely === undefined ? 'Add it with --channel.' : `Did you mean ${quote(likely)}?`;
    throw new UsageError('bad-channel', `there is no channel ${quote(unknown)} to measure in detail. ${remedy}`);
  }
  return channels.map((channel) => (names.includes(channel.name) ? { ...channel, detailed: true } : channel));
}
