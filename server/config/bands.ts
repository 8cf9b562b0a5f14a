import type { Schedule } from '../../core/model/bands.ts';
import { quote } from '../../core/text/suggest.ts';
import { problemAt } from './problems.ts';
import type { ReceiverEntry } from './schema.ts';

const DEFAULT_TURN_SECONDS = 10;

export interface BandConfig {
  /** The same for all bands of one radio. */
  radio: number;
  schedule: Schedule;
}

interface Banded {
  /** What the band says of itself, over what its receiver says. */
  own: ReceiverEntry;
  band?: BandConfig;
}

/** One for each band, or the receiver itself if it has none. `--name` chooses a band, which then has the radio to itself. */
export function bandsOf({ name, bands }: ReceiverEntry, radio: number, overriding: ReceiverEntry): Banded[] {
  if (!bands) return [{ own: {} }];
  const all = bands.map(({ seconds = DEFAULT_TURN_SECONDS, hours, ...own }) => ({
    own,
    band: { radio, schedule: { seconds, hours } },
  }));
  if (overriding.name !== undefined && overriding.name !== name) {
    const chosen = all.find(({ own }) => own.name === overriding.name);
    if (chosen) return [{ own: chosen.own }];
    throw problemAt(
      '',
      `No band is called ${quote(overriding.name)}. Choose from ${bands.map((band) => band.name).join(', ')}.`,
    );
  }
  if (overriding.centerHz === undefined && !overriding.sweep) return all;
  throw problemAt(
    '',
    'The config has bands, each with a frequency of its own. Leave out --freq and --range, or choose one with --name.',
  );
}
