import type { Estimate } from '../../core/model/estimate.ts';

export type Labels = Record<string, string>;

/** One series at one scrape. With no finite value, it is left out. */
export type Sample = readonly [value: number | null | undefined, labels?: Labels];

/** A metric holds no state: it is read from its subject at each scrape, so what is gone disappears. */
export interface Metric<Subject> {
  name: string;
  type: 'counter' | 'gauge';
  help: string;
  labels: readonly string[];
  read(subject: Subject): Sample[];
}

/** A gauge or a counter of one series for each subject. By Prometheus's convention, a counter's name ends in _total. */
export function single<Subject>(name: string, help: string, read: (subject: Subject) => Sample[0]): Metric<Subject> {
  return family(name, help, [], (subject) => [[read(subject)]]);
}

/** A gauge or a counter of several series for each subject, told apart by `labels`. */
export function family<Subject>(
  name: string,
  help: string,
  labels: readonly string[],
  read: (subject: Subject) => Sample[],
): Metric<Subject> {
  return { name, type: name.endsWith('_total') ? 'counter' : 'gauge', help, labels, read };
}

/** An estimate as three series, with the label `bound`. An open bound has none. */
export function bounds(estimate: Estimate | undefined, labels: Labels = {}): Sample[] {
  return (['value', 'low', 'high'] as const).map((bound) => [estimate?.[bound], { bound, ...labels }]);
}
