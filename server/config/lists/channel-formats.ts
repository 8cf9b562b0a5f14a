import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { z } from 'zod';
import { messageOf } from '../../../core/errors.ts';
import { quote } from '../../../core/text/suggest.ts';
import { problemAt } from '../problems.ts';
import { type Entry, parseTable } from './csv-table.ts';
import type { ListFile } from './list-file.ts';
import type { TableLayout } from './table-header.ts';

interface ChannelFormat {
  signature: RegExp;
  /** Entries have the keys of `OWN_TABLE`. */
  read(file: ListFile): Entry[];
}

export const OWN_TABLE: TableLayout = {
  columns: {
    name: ['name', 'channelname', 'label', 'channel', 'alphatag'],
    lowHz: ['low', 'lower', 'lowfrequency', 'start', 'from'],
    highHz: ['high', 'upper', 'highfrequency', 'stop', 'end', 'to'],
    centerHz: ['frequency', 'freq', 'center', 'centre', 'centerfrequency', 'centrefrequency'],
    widthHz: ['bandwidth', 'width', 'bw'],
    mode: ['mode', 'modulation'],
    thresholdDb: ['threshold'],
    detailed: ['detailed'],
    expectCarrier: ['expectcarrier'],
  },
  needs: [
    ['name', 'lowHz', 'highHz'],
    ['name', 'centerHz', 'widthHz'],
    ['name', 'centerHz', 'mode'],
  ],
  example: 'name,low,high',
  levels: {
    thresholdDb: {
      units: ['dbfs'],
      advice: "A channel's threshold is its whole power in dBFS, also when calibrated. Convert the figures to that.",
    },
  },
};

function programTable(frequencyUnit: 'hz' | 'mhz', columns: TableLayout['columns']): TableLayout {
  const example = Object.values(columns).map(([heading]) => heading);
  return { columns, frequencyUnit, needs: [['centerHz']], example: example.join() };
}

const CHIRP = programTable('mhz', { name: ['name'], centerHz: ['frequency'], mode: ['mode'] });
const RADIO_REFERENCE = programTable('mhz', {
  name: ['alphatag'],
  description: ['description'],
  centerHz: ['frequencyoutput', 'frequency'],
  mode: ['mode'],
});
const GQRX = {
  ...programTable('hz', { centerHz: ['frequency'], name: ['name'], mode: ['modulation'], widthHz: ['bandwidth'] }),
  isUnquoted: true,
};
const GQRX_HEADER = /^# Frequency *; Name *; Modulation/m;

/** The lists that other programs keep. Their frequencies are those that a receiver is tuned to. */
export const CHANNEL_FORMATS: Record<string, ChannelFormat> = {
  CHIRP: {
    signature: /^(?=.*\bLocation\b)(?=.*\bDuplex\b).*(?:^|[,;\t])[ "]*Frequency[ "]*(?:[,;\t]|$)/im,
    read: (file) => parseTable(file, CHIRP),
  },
  RadioReference: {
    signature: /^"?Frequency(?: Output"?[,;\t]|"?[,;\t]"?License\b).*\bAlpha Tag\b/m,
    read: (file) =>
      parseTable(file, RADIO_REFERENCE).map(({ where, fields: { description, ...fields } }) => ({
        where,
        fields: { ...fields, name: fields.name === '' ? description?.slice(0, 100) : fields.name },
      })),
  },
  gqrx: { signature: GQRX_HEADER, read: readGqrx },
  'SDR++': { signature: /^\s*\{/, read: readSdrPlusPlus },
  'SDR#': { signature: /^\s*<[?A-Z]/, read: readSdrSharp },
};

/** Any number of tags stand above the bookmarks. Blanking them keeps the numbers of the lines. */
function readGqrx(file: ListFile): Entry[] {
  const start = file.text.search(GQRX_HEADER);
  const skippedLines = file.text.slice(0, start).split('\n').length - 1;
  return parseTable({ ...file, text: '\n'.repeat(skippedLines) + file.text.slice(start) }, GQRX);
}

const SDRPP_MODES = ['NFM', 'WFM', 'AM', 'DSB', 'USB', 'CW', 'LSB', 'RAW'];
const bookmark = z.object({ frequency: z.number(), bandwidth: z.number().default(0), mode: z.number().default(7) });
const bookmarkList = z.object({ bookmarks: z.record(z.string(), bookmark).nullish() });
/** The module's config holds several lists, and an export holds one. */
const sdrppSchema = bookmarkList.extend({ lists: z.record(z.string(), bookmarkList).default({}) });

function readSdrPlusPlus({ name: fileName, text }: ListFile): Entry[] {
  const result = sdrppSchema.safeParse(parsing(fileName, 'JSON', () => JSON.parse(text) as unknown));
  if (!result.success) {
    const path = quote(result.error.issues[0].path.join('.'));
    throw problemAt(fileName, `${path} is not as SDR++ writes its bookmarks. Export them again.`);
  }
  return [result.data, ...Object.values(result.data.lists)].flatMap(({ bookmarks }) =>
    Object.entries(bookmarks ?? {}).map(([name, { frequency, bandwidth, mode }]) => ({
      where: `${fileName} bookmark ${quote(name)}`,
      fields: { name, centerHz: `${frequency}hz`, widthHz: `${bandwidth}hz`, mode: SDRPP_MODES.at(mode) },
    })),
  );
}

function readSdrSharp({ name: fileName, text }: ListFile): Entry[] {
  const childrenOf = (parent: XmlElement | null, name: string): XmlElement[] =>
    (parent?.children ?? []).filter((child): child is XmlElement => child instanceof XmlElement && child.name === name);
  const { root } = parsing(fileName, 'XML', () => parseXml(text.trim()));
  return childrenOf(root, 'MemoryEntry').map((entry, k) => {
    const [name, hertz = '', width = '0', mode] = ['Name', 'Frequency', 'FilterBandwidth', 'DetectorType'].map((tag) =>
      childrenOf(entry, tag).at(0)?.text.trim(),
    );
    return {
      where: `${fileName} entry ${k + 1}`,
      fields: { name, centerHz: hertz && `${hertz}hz`, widthHz: `${width}hz`, mode },
    };
  });
}

function parsing<Value>(fileName: string, language: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (error) {
    const cause = messageOf(error).split('\n')[0].slice(0, 200);
    throw problemAt(fileName, `this is not valid ${language} (${cause}). Copy it again.`);
  }
}
