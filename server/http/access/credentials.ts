import { createHash, createHmac, randomBytes, scryptSync, timingSafeEqual } from 'node:crypto';
import type { AccessSettings } from '../../config/access-settings.ts';
import { LIMITS } from '../limits.ts';

export type Role = 'read' | 'control';

export const SESSION_SECONDS = LIMITS.sessionDays * 86_400;
const MAX_ENDED_SESSIONS = 10_000;
const SESSION = /^(read|control)\.(\d{1,12})\.[\w-]{16}(?=\.([\w-]{43})$)/;

/** Hashing first makes the lengths equal, so that the time taken tells nothing about either text. */
function equalInConstantTime(a: string, b: string): boolean {
  return timingSafeEqual(createHash('sha256').update(a).digest(), createHash('sha256').update(b).digest());
}

/**
 * Tells what a token or a session cookie allows. A session is signed with a key derived from its token: it outlives a
 * restart, so a wall display recovers by itself, and it ends when that token is changed.
 */
export class Credentials {
  readonly #tokens: Record<Role, string | null>;
  readonly #keys: Partial<Record<Role, Buffer>> = {};
  readonly #ended = new Set<string>();

  constructor({ token, readToken }: Pick<AccessSettings, 'token' | 'readToken'>) {
    this.#tokens = { control: token, read: readToken };
  }

  roleOfToken(offered: string): Role | null {
    const matches = (['read', 'control'] as const).filter((role) => {
      const token = this.#tokens[role];
      return token !== null && equalInConstantTime(offered, token);
    });
    return matches.at(0) ?? null;
  }

  /** The value of a cookie for someone who has shown the token of this role. */
  startSession(role: Role): string {
    const expirySeconds = Math.floor(Date.now() / 1000) + SESSION_SECONDS;
    const claim = `${role}.${expirySeconds}.${randomBytes(12).toString('base64url')}`;
    return `${claim}.${this.#sign(role, claim) ?? ''}`;
  }

  roleOfSession(cookie: string): Role | null {
    const match = SESSION.exec(cookie);
    if (!match || this.#ended.has(cookie)) return null;
    const [claim, roleName, expirySeconds, signature] = match;
    const role = roleName as Role;
    const expected = this.#sign(role, claim);
    const isSigned = expected !== null && equalInConstantTime(signature, expected);
    return isSigned && Date.now() < 1000 * Number(expirySeconds) ? role : null;
  }

  endSession(cookie: string): void {
    if (this.roleOfSession(cookie) === null) return;
    this.#ended.add(cookie);
    if (this.#ended.size > MAX_ENDED_SESSIONS) this.#ended.delete(this.#ended.values().next().value ?? '');
  }

  #sign(role: Role, claim: string): string | null {
    const token = this.#tokens[role];
    if (token === null) return null;
    // A slow derivation, so that a captured cookie is no quick way to guess a weak token.
    const key = (this.#keys[role] ??= scryptSync(token, 'sdrmon session 1', 32));
    return createHmac('sha256', key).update(claim).digest('base64url');
  }
}
