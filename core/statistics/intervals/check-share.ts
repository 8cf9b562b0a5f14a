import { UsageError } from '../../errors.ts';

/** For the library's callers, who may well give 95 for 0.95. */
export function checkShare(name: string, share: number): void {
  if (share > 0 && share < 1) return;
  throw new UsageError('bad-share', `The ${name} is ${share}. Give a share between 0 and 1, not a percentage.`);
}
