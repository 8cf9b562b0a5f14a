const MOST_PIECES = 32;
const LEAST_BINS = 8;
/** With fewer hops, a signal cannot be told from their shape. */
const LEAST_HOPS = 5;
/** A shape counts if its swing is over this, and over this many of its own standard errors. */
const LEAST_SWING = { db: 1, errors: 6 };
/** The standard error of a median of n normal values, in median absolute deviations, is this over the root of n. */
const MEDIAN_ERROR = 1.86;
/** Signals only add, so the shape follows the lower hops. */
const SHAPE_SHARE = 0.25;

/** NaN if there are no numbers. */
function quantileOf(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).filter((value) => !Number.isNaN(value));
  return sorted.sort().at(Math.round(share * (sorted.length - 1))) ?? NaN;
}

const medianOf = (values: ArrayLike<number>): number => quantileOf(values, 0.5);

/**
 * The shape that the spectra of a sweep's hops share, which is the receiver's filter: signals lie elsewhere in each.
 * Takes hops of one length in dB, and gives the linear gain in each of their bins, or null if they show no shape.
 */
export function estimateRipple(hopsDb: readonly Float32Array[]): Float32Array | null {
  const binCount = hopsDb.at(0)?.length ?? 0;
  if (hopsDb.length < LEAST_HOPS || binCount < LEAST_BINS) return null;
  const count = Math.min(MOST_PIECES, binCount);
  const edges = Array.from({ length: count + 1 }, (_, piece) => Math.round((piece * binCount) / count));
  const shapes = hopsDb.map((hopDb) => {
    const pieces = edges.slice(1).map((end, piece) => medianOf(hopDb.subarray(edges[piece], end)));
    const middleDb = medianOf(pieces);
    return pieces.map((levelDb) => levelDb - middleDb);
  });
  const lowDb = shapes[0].map((_, piece) =>
    quantileOf(
      shapes.map((shape) => shape[piece]),
      SHAPE_SHARE,
    ),
  );
  const shapeDb = lowDb.map((levelDb) => levelDb - medianOf(lowDb) || 0);
  const deviationDb = medianOf(shapes.flatMap((shape) => shape.map((db, piece) => Math.abs(db - shapeDb[piece]))));
  const errorDb = (MEDIAN_ERROR * deviationDb) / Math.sqrt(shapes.length);
  const swingDb = Math.max(...shapeDb) - Math.min(...shapeDb);
  if (!(swingDb > Math.max(LEAST_SWING.db, LEAST_SWING.errors * errorDb))) return null;
  return new Float32Array(binCount).map((_, bin) => {
    const position = ((bin + 0.5) * count) / binCount - 0.5;
    const below = Math.max(0, Math.min(count - 2, Math.floor(position)));
    return 10 ** ((shapeDb[below] + (position - below) * (shapeDb[below + 1] - shapeDb[below])) / 10);
  });
}
