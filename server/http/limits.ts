/** What one caller can make the daemon hold or wait for. docs/security.md states each. */
export const LIMITS = {
  bodyBytes: 2 * 1024 * 1024,
  /** The most channels, ignored ranges and mask segments together make half of this. */
  bodyValues: 50_000,
  signInBodyBytes: 4096,
  requestSeconds: 30,
  /** Beside the streams, which have their own limit. */
  connections: 512,
  clientMessageBytes: 1024,
  /** A stream with this much unsent is behind: it skips frames, and gets only the newest of each message. */
  backlogBytes: 256 * 1024,
  heldMessages: 1000,
  pingSeconds: 15,
  unansweredPings: 2,
  zoomSeconds: 60,
  /** Stored recordings that are being turned into sound at once, and how much of each. */
  playbacks: 2,
  playbackSeconds: 300,
  wrongTokens: 10,
  wrongTokenSeconds: 60,
  sessionDays: 30,
} as const;
