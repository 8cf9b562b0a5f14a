/** Radio frequencies reach to about this many kHz, so a smaller number may have been meant as kHz or MHz. */
const MOST_KILOHERTZ = 6e6;
const PLACES = ['centerHz', 'lowHz', 'highHz', 'startHz', 'frequencyHz'];

export function isBareNumber(text: string): boolean {
  return /^[+-]?[\d.]+(?:e[+-]?\d+)?$/i.test(text);
}

/** How far a number with no unit can be believed to be hertz, for the setting or column of this name. */
export function judgeAsHertz(key: string, hertz: number): 'likely' | 'doubtful' | 'absurd' {
  const isPlace = PLACES.includes(key);
  if (!(hertz > 0 && hertz < (isPlace ? MOST_KILOHERTZ : 1000))) return 'likely';
  return Number.isInteger(hertz) && hertz >= (isPlace ? 1000 : 100) ? 'doubtful' : 'absurd';
}

export function askForUnit(text: string): string {
  return `${text} has no unit, and is taken as Hz.`;
}

/** For settings, where whole hertz are usual: `--rate 250000` and `--freq 77500` pass, and `--freq 1090` does not. */
export function looksUnitless(key: string, hertz: number): boolean {
  const verdict = judgeAsHertz(key, hertz);
  return verdict === 'absurd' || (verdict === 'doubtful' && key === 'centerHz' && hertz < 10_000);
}
