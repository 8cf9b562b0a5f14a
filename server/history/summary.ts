import { mergeDrifting } from '../../core/statistics/drift/merge-drifting.ts';
import { type Figures, mergeFigures } from '../../core/statistics/figures.ts';
import { sumOf } from '../../core/statistics/intervals/batch-means.ts';

/** What is known of a stretch of time. Summaries of one series merge into a summary again, without limit. */
export interface Summary extends Figures {
  firstMs: number;
  lastMs: number;
  seconds: number;
  samples: number;
  droppedSamples: number;
  clippedSamples: number;
  flags: string[];
}

/** The parts must be of one series, and there must be at least one. */
export function mergeSummaries(parts: readonly Summary[]): Summary {
  if (parts.length === 1) return parts[0];
  const figures = mergeFigures(parts);
  const { power, drifts } = mergeDrifting(
    parts.map(({ power, flags }) => ({ ...power, drifts: flags.includes('drifting') })),
    figures.power,
  );
  const flags = parts.flatMap((part) => part.flags.filter((flag) => flag !== 'drifting'));
  return {
    firstMs: Math.min(...parts.map((part) => part.firstMs)),
    lastMs: Math.max(...parts.map((part) => part.lastMs)),
    seconds: sumOf(parts.map((part) => part.seconds)),
    samples: sumOf(parts.map((part) => part.samples)),
    droppedSamples: sumOf(parts.map((part) => part.droppedSamples)),
    clippedSamples: sumOf(parts.map((part) => part.clippedSamples)),
    flags: [...new Set(drifts ? [...flags, 'drifting'] : flags)].sort(),
    ...figures,
    power,
  };
}
