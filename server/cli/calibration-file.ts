import { accessSync, constants, existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import { type Reference, REFERENCE_FORMAT } from '../../core/model/reference.ts';
import { formatBounds, formatExactPercent, formatFixed, formatFrequency } from '../../core/text/figures.ts';
import { formatHz, formatRate } from '../../core/units.ts';
import { readSmallFile } from '../config/text-file.ts';
import { section } from './summary.ts';

const SHOWN_SPURS = 12;

function isReference(path: string): boolean {
  try {
    return readSmallFile(path).includes(`"${REFERENCE_FORMAT}"`);
  } catch {
    return false;
  }
}

/** Only an earlier reference is ever replaced, and only if that is asked for. */
export function checkOut(path: string, mayReplace: boolean): void {
  if (existsSync(path) && !isReference(path))
    throw new UsageError('file-exists', `${path} exists, and is not from "sdrmon calibrate". Choose another --out.`);
  if (existsSync(path) && !mayReplace)
    throw new UsageError('file-exists', `${path} exists. Choose another --out, or replace it with --force.`);
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch {
    throw new UsageError('write-failed', `The folder of ${path} is missing or not writable. Choose another --out.`);
  }
}

/** At one stroke, so that a failure leaves an earlier file whole. */
export function writeReference(path: string, reference: Reference): void {
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toFixed(3)) : value;
  const temporary = `${path}.${process.pid}.new`;
  try {
    writeFileSync(temporary, `${JSON.stringify(reference, rounded, 1)}\n`, { flush: true });
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw new SdrmonError('write-failed', `Cannot write ${path}: ${messageOf(error)}. Choose another --out.`);
  }
}

export function describeReference({ source, tuning, noiseDb, spurs, yFactor }: Reference): string {
  const { centerHz, sampleRateHz, gainDb } = tuning;
  const place = (hertz: number): string => formatFrequency(hertz, sampleRateHz / 1e4);
  const middleDb = noiseDb.toSorted((a, b) => a - b)[noiseDb.length >> 1];
  const shown = spurs
    .toSorted((a, b) => b.powerDb - a.powerDb)
    .slice(0, SHOWN_SPURS)
    .sort((a, b) => a.frequencyHz - b.frequencyHz);
  const points = (yFactor?.points ?? []).map(({ frequencyHz, noiseFigureDb, offsetDb }) => [
    place(frequencyHz),
    ...[noiseFigureDb, offsetDb].map((level) => `${formatFixed(level.value, 2)} dB (${formatBounds(level, 2)})`),
  ]);
  const gain = gainDb === undefined ? 'gain not stated' : `gain ${gainDb} dB`;
  return [
    section(source, [
      ['Holds at', `${formatHz(centerHz)}, ${formatRate(sampleRateHz)}, ${gain}`],
      ['Own noise', `${formatFixed(middleDb)} dBFS/Hz, the median over the band`],
      ['Spurs', String(spurs.length)],
    ]),
    section(
      shown.length < spurs.length ? 'The strongest spurs' : 'Spurs',
      shown.map(({ frequencyHz, powerDb }) => [place(frequencyHz), `${formatFixed(powerDb)} dBFS`]),
    ),
    yFactor
      ? section(`With an ENR of ${yFactor.enrDb} dB, ${formatExactPercent(yFactor.confidence)} intervals`, [
          ['Frequency', 'Noise figure', 'From dBFS to dBm'],
          ...points,
        ])
      : '',
  ].join('');
}
