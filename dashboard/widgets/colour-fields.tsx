import type { JSX } from 'preact';
import { UsageError } from '../../core/errors.ts';
import { COLOUR_MAPS, colourMap } from '../plots/colour-maps.ts';
import { SILENT_LEVELS } from '../plots/level-range.ts';
import type { Range } from '../plots/range.ts';
import { type Setting } from '../preferences/preferences.ts';
import { parseDb } from '../text/entries.ts';
import { capitalise } from '../../core/text/figures.ts';
import { bind, Select, TextField } from './fields.tsx';

/** The range of levels, which is automatic while `manual` is null, and the colour map. */
export function ColourFields({ shown, manual }: { shown: Range | null; manual: Setting<Range | null> }): JSX.Element {
  const [lowDb, highDb] = shown ?? SILENT_LEVELS;

  function fix(range: Range): void {
    if (range[1] - range[0] < 1) throw new UsageError('bad-range', 'The top must lie at least 1 dB above the bottom.');
    manual.value = range;
  }

  return (
    <>
      <TextField label="Bottom" class="narrow" value={`${lowDb} dB`} commit={(text) => fix([parseDb(text), highDb])} />
      <TextField label="Top" class="narrow" value={`${highDb} dB`} commit={(text) => fix([lowDb, parseDb(text)])} />
      <button type="button" aria-pressed={!manual.value} onClick={() => (manual.value = manual.value ? null : shown)}>
        Auto levels
      </button>
      <Select
        label="Colours"
        options={COLOUR_MAPS.map((map) => [map, capitalise(map)] as const)}
        {...bind(colourMap)}
      />
    </>
  );
}
