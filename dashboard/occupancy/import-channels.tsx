import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { UsageError } from '../../core/errors.ts';
import type { ChannelImport } from '../../core/model/receiver.ts';
import { formatCount } from '../../core/text/figures.ts';
import { command } from '../daemon/commands.ts';
import { session } from '../daemon/feed.ts';
import { announce, attempt } from '../state/notice.tsx';

const MAX_BYTES = 1e6;

/** The daemon reads the file, so that it takes exactly what `--channel-file` takes. */
async function importFile(file: File): Promise<void> {
  if (file.size > MAX_BYTES) {
    throw new UsageError('file-too-large', `${file.name} is over the limit of 1 MB. Check that it is the right file.`);
  }
  const base64 = btoa(
    Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(''),
  );
  const { added, warnings } = await command<ChannelImport>('/import-channels', { fileName: file.name, base64 });
  const count = `${formatCount(added.length)} ${added.length === 1 ? 'channel' : 'channels'}`;
  announce([`Added ${count} from ${file.name}.`, ...warnings].join(' '), warnings.length > 0 ? 'warning' : 'done');
}

export function ImportChannels(): JSX.Element | null {
  const input = useRef<HTMLInputElement>(null);
  function onChange({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    const file = currentTarget.files?.item(0);
    // Otherwise choosing the same file again, once it is mended, would do nothing.
    currentTarget.value = '';
    if (file) void attempt(() => importFile(file));
  }
  if (!session.value.canControl) return null;
  return (
    <>
      <button
        type="button"
        title="A CSV table, or a list from CHIRP, RadioReference, gqrx, SDR++ or SDR#"
        onClick={() => input.current?.click()}
      >
        Import list…
      </button>
      <input ref={input} type="file" hidden onChange={onChange} />
    </>
  );
}
