import { z } from 'zod';
import { type Channel, channelSchema, MAX_CHANNELS } from '../../../core/model/detection-settings.ts';
import { quote } from '../../../core/text/suggest.ts';
import { formatHz } from '../../../core/units.ts';
import { Interpreter } from '../interpret.ts';
import { describeIssue } from '../issues.ts';
import { problemAt } from '../problems.ts';
import { shapeOf } from '../shape.ts';
import { CHANNEL_FORMATS, OWN_TABLE } from './channel-formats.ts';
import { asWritten, parseTable } from './csv-table.ts';
import type { ListFile } from './list-file.ts';
import { findMode, USUAL_WIDTH_HZ } from './modes.ts';

const TOTAL = /^(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt)\W*$/i;

const rowSchema = z
  .strictObject({ ...channelSchema.shape, centerHz: z.number(), widthHz: z.number().nonnegative(), mode: z.string() })
  .partial();
const rowsSchema = z.array(rowSchema).max(MAX_CHANNELS);

type Row = z.infer<typeof rowSchema> & { where: string };

/** Reads a table of our own, or the list of any program in `CHANNEL_FORMATS`. Names may repeat: see `tellApart`. */
export function parseChannelList(file: ListFile): Channel[] {
  const format = Object.values(CHANNEL_FORMATS).find(({ signature }) => signature.test(file.text));
  const entries = format ? format.read(file) : parseTable(file, OWN_TABLE);
  const interpreter = new Interpreter();
  const read = interpreter.validate(rowsSchema, interpreter.read(asWritten(entries, file.name), shapeOf(rowsSchema)));
  const rows = read
    .map((row, k) => ({ ...row, where: entries[k].where }))
    // Radios keep empty memories, with no frequency.
    .filter((row, _, all) => (format ? Boolean(row.centerHz) : !isTotal(row, all, file)));
  if (rows.length === 0) {
    const programs = Object.keys(CHANNEL_FORMATS).join(', ');
    throw problemAt(file.name, `there is no channel in it. Name a CSV table, or a list from one of ${programs}.`);
  }
  const guessed: Row[] = [];
  const channels = rows.map((row) => channelOf(row, format !== undefined, guessed));
  if (guessed.length > 0) {
    const [{ where, mode = '' }] = guessed;
    const others = guessed.length > 1 ? `, as are ${guessed.length - 1} more` : '';
    file.warn(
      `${where}: the mode ${quote(mode)} gives no width, so it is taken as ${formatHz(USUAL_WIDTH_HZ)}${others}.`,
    );
  }
  return channels;
}

/** A row that a spreadsheet adds at the bottom. A channel may be called Total too, but is not the sum of the others. */
function isTotal(row: Row, all: readonly Row[], file: ListFile): boolean {
  if (!TOTAL.test(row.name ?? '')) return false;
  const placeOf = ({ centerHz, highHz }: Row): number => centerHz ?? highHz ?? 0;
  const above = all.slice(0, all.indexOf(row));
  const sumHz = above.reduce((sum, other) => sum + placeOf(other), 0);
  const isSum = placeOf(row) === 0 || (above.length > 1 && Math.abs(placeOf(row) - sumHz) < 1e-3 * sumHz);
  if (isSum) file.warn(`${row.where}: ${quote(row.name ?? '')} sums the rows above it, and is left out.`);
  return isSum;
}

function channelOf(row: Row, isFromProgram: boolean, guessed: Row[]): Channel {
  const { where, centerHz, widthHz: statedHz = 0, mode: modeName, ...stated } = row;
  const channel = { ...stated };
  if (centerHz !== undefined && (statedHz > 0 || modeName !== undefined || isFromProgram)) {
    const mode = findMode(modeName ?? '');
    const hasEdges = stated.lowHz !== undefined && stated.highHz !== undefined;
    if (!statedHz && !mode && !hasEdges) guessed.push(row);
    const widthHz = statedHz || (mode?.widthHz ?? USUAL_WIDTH_HZ);
    // A table of our own that states a width states the centre too.
    const side = statedHz && !isFromProgram ? 0 : (mode?.side ?? 0);
    channel.lowHz ??= centerHz + ((side - 1) * widthHz) / 2;
    channel.highHz ??= centerHz + ((side + 1) * widthHz) / 2;
    if (centerHz > 0 && centerHz < statedHz / 2) {
      throw problemAt(where, 'this channel reaches under 0 Hz. Check the units of its frequency and its width.');
    }
    if (isFromProgram) channel.name ??= formatHz(centerHz);
  }
  if (channel.lowHz === undefined || channel.highHz === undefined) {
    throw problemAt(where, 'a cell is empty. Give low and high, or frequency and bandwidth.');
  }
  const result = channelSchema.safeParse(channel, { reportInput: true });
  if (result.success) return result.data;
  throw problemAt(where, describeIssue(result.error.issues[0]));
}

/**
 * Real lists repeat names. Channels that share one, with each other or with those that are `kept`, get their
 * frequency added to it, and one that repeats another in full is left out.
 */
export function tellApart(listed: readonly Channel[], kept: readonly Channel[] = []): Channel[] {
  const edgesOf = ({ lowHz, highHz }: Channel): string => `${formatHz(lowHz)} to ${formatHz(highHz)}`;
  const namesOf = (channel: Channel): string[] => {
    const marks = [formatHz((channel.lowHz + channel.highHz) / 2), edgesOf(channel)];
    return [channel.name, ...marks.map((mark) => `${channel.name.slice(0, 60)} (${mark})`)];
  };
  const seen = new Set(kept.map((channel) => channel.name + edgesOf(channel)));
  const fresh = listed.filter((channel) => {
    const isRepeat = namesOf(channel).some((name) => seen.has(name + edgesOf(channel)));
    seen.add(channel.name + edgesOf(channel));
    return !isRepeat;
  });
  const uses = new Map<string, number>();
  for (const name of [...kept.map(({ name }) => name), ...fresh.flatMap(namesOf)])
    uses.set(name, (uses.get(name) ?? 0) + 1);
  return fresh.map((channel) => ({
    ...channel,
    name: namesOf(channel).find((name) => uses.get(name) === 1) ?? channel.name,
  }));
}
