import { computed } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Picture } from '../../core/model/emitter.ts';
import { formatBand } from '../../core/text/figures.ts';
import { formatSeconds } from '../../core/units.ts';
import { colourMap, colourTable } from './colour-maps.ts';

function captionOf(picture: Picture): string {
  return `${formatBand(picture)} across, ${formatSeconds(picture.durationSeconds, 2)} with the latest on top, ${picture.rangeDb} dB deep`;
}

const table = computed(() => colourTable(colourMap.value));

/** A small spectrogram, the same way up as the waterfall. */
export function Thumbnail({ picture }: { picture: Picture }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { columns, pixels } = picture;
  const colours = table.value;
  useLayoutEffect(() => {
    const levels = atob(pixels);
    const image = new ImageData(columns, levels.length / columns);
    const shown = new Uint32Array(image.data.buffer);
    for (let k = 0; k < levels.length; k++) {
      shown[(image.height - 1 - Math.floor(k / columns)) * columns + (k % columns)] = colours[levels.charCodeAt(k)];
    }
    if (canvas.current)
      Object.assign(canvas.current, { width: columns, height: image.height })
        .getContext('2d')
        ?.putImageData(image, 0, 0);
  }, [pixels, columns, colours]);
  const caption = `Spectrogram: ${captionOf(picture)}`;
  return <canvas ref={canvas} class="thumbnail" role="img" aria-label={caption} title={caption} />;
}

/** The same, large and with its caption, over the page. */
export function PictureDialog({
  title,
  picture,
  onClose,
}: {
  title: string;
  picture: Picture;
  onClose: () => void;
}): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class="picture" aria-label={title} onClose={onClose}>
      <h2>{title}</h2>
      <Thumbnail picture={picture} />
      <p class="hint">{captionOf(picture)}.</p>
      <button type="button" onClick={() => dialog.current?.close()}>
        Close
      </button>
    </dialog>
  );
}
