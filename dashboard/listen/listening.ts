// What this page listens to. The sound goes on from one view to the next.
import { batch, computed, effect, signal, untracked } from '@preact/signals';
import { messageOf, UsageError } from '../../core/errors.ts';
import { type Clues, guessAudio } from '../../core/listening/guess-mode.ts';
import { centerFor, settleAudio } from '../../core/listening/reach.ts';
import type { AudioLevel, AudioMode, AudioSettings } from '../../core/model/audio.ts';
import { receiverUrl } from '../daemon/api.ts';
import { audioAllowed, awaitsTurn, dwellBand, isFlowing, receiverName, session, status } from '../daemon/feed.ts';
import { followProbe } from '../daemon/probe.ts';
import { Player } from './player.ts';

/** Between transmissions, narrow FM is a loud hiss. In the other modes the noise is what a hunter wants to hear. */
const NARROW_FM_SQUELCH_DB = 6;

export interface Target extends Clues {
  name?: string | null;
  /** The user gave this very frequency. */
  isExact?: boolean;
}

type Choices = Partial<Omit<AudioSettings, 'frequencyHz'>>;

const player = signal<Player | null>(null);
export const target = signal<Target | null>(null);
/** What the user has set. It outranks every guess, until the listening stops. */
export const choices = signal<Choices>({});
export const volume = signal(0.8);
export const level = signal<(AudioLevel & Pick<Player, 'gaps' | 'isHeldBack'>) | null>(null);
const connectionProblem = signal<string | null>(null);

/** While it is on with no target, it waits for a click on the spectrum. */
export const isListening = computed(() => player.value !== null);

/** Why this page may not listen, or null if it may. */
export const prohibition = computed(() => {
  if (!audioAllowed.value) return 'Audio is turned off in the configuration.';
  return session.value.canControl ? null : 'Listening needs the control token.';
});

export const request = computed(() => {
  if (!target.value) return null;
  const { centerHz = 0, sampleRateHz = Infinity } = status.value?.settings ?? {};
  const roomHz = sampleRateHz - 2 * Math.abs(target.value.centerHz - centerHz) - 1;
  const guess = guessAudio(target.value, roomHz, choices.value.mode);
  const exact = target.value.isExact && { frequencyHz: target.value.centerHz };
  return { squelchDb: guess.mode === 'nfm' ? NARROW_FM_SQUELCH_DB : null, ...guess, ...exact, ...choices.value };
});

/** What is in force, or why it cannot be had. */
const outcome = computed((): { settings?: AudioSettings; obstacle?: unknown } => {
  const heard = dwellBand.value;
  if (!request.value || !heard) return {};
  try {
    return { settings: settleAudio(request.value, heard.band, heard.isFixed) };
  } catch (error) {
    return { obstacle: error };
  }
});

export const settings = computed(() => outcome.value.settings ?? null);

export const problem = computed(() => {
  if (awaitsTurn.value) return 'Another band has the radio. Press Hold band to keep it on this one.';
  if (!isFlowing.value) return 'Waiting for samples…';
  if (level.value?.isHeldBack) return 'The browser plays no sound. Tap the page, or check its sound device.';
  return outcome.value.obstacle ? messageOf(outcome.value.obstacle) : connectionProblem.value;
});

/** Where to tune the receiver, if that would bring the signal within reach. */
export const remedyHz = computed(() => {
  const [{ obstacle }, heard] = [outcome.value, dwellBand.value];
  const isOutOfReach = obstacle instanceof UsageError && ['outside-band', 'sweeping'].includes(obstacle.code);
  if (!isOutOfReach || !request.value || !heard || heard.isFixed) return null;
  return centerFor(request.value.frequencyHz, heard.band.sampleRateHz);
});

/** Call it in answer to a click. */
export function startListening(): void {
  player.value ??= new Player();
}

/** Call it in answer to a click. */
export function listenTo(next: Target): void {
  batch(() => {
    startListening();
    target.value = next;
  });
}

/** Moves to exactly this frequency, and keeps the mode and the width. */
export function tuneTo(frequencyHz: number): void {
  const { mode, bandwidthHz } = request.value ?? {};
  batch(() => {
    if (mode) choose(bandwidthHz === undefined ? { mode } : { mode, bandwidthHz });
    target.value = { centerHz: frequencyHz, bandwidthHz: null, isExact: true };
  });
}

export function choose(changes: Choices): void {
  choices.value = { ...choices.value, ...changes };
}

/** Null leaves it to the guess. A width, a squelch or a de-emphasis that suited one mode seldom suits the next. */
export function chooseMode(mode: AudioMode | null): void {
  choices.value = mode ? { mode } : {};
}

export function stopListening(): void {
  player.value?.close();
  batch(() => {
    player.value = target.value = null;
    choices.value = {};
  });
}

export function audioQueryOf({ squelchDb, ...rest }: Partial<AudioSettings>): Record<string, string | number> {
  return { ...rest, squelchDb: squelchDb ?? 'off' };
}

export function startAudio(): void {
  receiverName.subscribe(() => untracked(stopListening));
  effect(() => player.value?.setVolume(volume.value));
  const url = computed(() => {
    const name = isFlowing.value ? receiverName.value : null;
    return name !== null && settings.value ? receiverUrl(name, '/audio', audioQueryOf(settings.value)) : null;
  });
  effect(() => {
    const [address, output] = [url.value, player.value];
    level.value = connectionProblem.value = null;
    return address !== null && output ? untracked(() => play(address, output)) : undefined;
  });
}

function play(url: string, output: Player): () => void {
  let sampleRateHz = 0;
  return followProbe(url, {
    binary: (data) => output.play(new Int16Array(data), sampleRateHz),
    message(message) {
      if (message.type === 'level') level.value = { ...message.data, gaps: output.gaps, isHeldBack: output.isHeldBack };
      if (message.type !== 'audio') return;
      sampleRateHz = message.data.sampleRateHz;
      output.restart();
    },
    problem: (text) => (connectionProblem.value = text),
  });
}
