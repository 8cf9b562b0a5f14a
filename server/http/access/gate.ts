import type { CookieSerializeOptions } from '@fastify/cookie';
import type { FastifyContextConfig, FastifyReply, FastifyRequest } from 'fastify';
import type { Log } from '../../logging/log.ts';
import { type AccessSettings, hasToken } from '../../config/access-settings.ts';
import { HttpError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { FailedAttempts } from './attempts.ts';
import { Credentials, type Role, SESSION_SECONDS } from './credentials.ts';
import { Site } from './site.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route needs no token. */
    isPublic?: boolean;
    /** It only reads, but reveals so much that it needs the control token. */
    needsControl?: boolean;
  }
}

/** Follows from the method, so that a new route is protected without its author doing anything. */
export function roleNeeded(method: string, config: FastifyContextConfig | undefined): Role | null {
  if (config?.isPublic) return null;
  return (method === 'GET' || method === 'HEAD') && !config?.needsControl ? 'read' : 'control';
}

/** Browsers share cookies among a host's ports, and one host may run several daemons. */
function cookieName(request: FastifyRequest): string {
  return `sdrmon_session${/:(\d+)$/.exec(request.headers.host ?? '')?.[1] ?? ''}`;
}

/** Decides who may do what. Every request passes `admit`, before its body is read. */
export class Gate {
  readonly signInRequired: boolean;
  readonly #site: Site;
  readonly #credentials: Credentials;
  readonly #attempts = new FailedAttempts();
  readonly #log: Log;

  constructor(access: AccessSettings, log: Log) {
    this.signInRequired = hasToken(access);
    this.#site = new Site(access);
    this.#credentials = new Credentials(access);
    this.#log = log;
  }

  /** Throws the HttpError that refuses the request, if one does. */
  admit(request: FastifyRequest, reply: FastifyReply): void {
    this.#site.check(request.headers);
    const needed = roleNeeded(request.method, request.routeOptions.config);
    if (needed === null) return;
    const role = this.roleOf(request, reply);
    if (role === null) {
      reply.header('www-authenticate', 'Bearer realm="sdrmon"');
      throw new HttpError(401, 'token-required', 'Sign in, or send the header "Authorization: Bearer TOKEN".');
    }
    if (needed === 'control' && role === 'read') {
      throw new HttpError(403, 'read-only', 'This token only allows reading. Use the control token.');
    }
  }

  /** Null for a caller who shows nothing valid. Throws for a wrong token. */
  roleOf(request: FastifyRequest, reply: FastifyReply): Role | null {
    if (!this.signInRequired) return 'control';
    // Other schemes, such as a proxy's Basic, are not meant for us.
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (token !== undefined) return this.#tryToken(token, request, reply);
    return this.#credentials.roleOfSession(request.cookies[cookieName(request)] ?? '');
  }

  /** Sets the session cookie, or throws for a wrong token. */
  signIn(token: string, request: FastifyRequest, reply: FastifyReply): void {
    const role = this.#tryToken(token, request, reply);
    reply.setCookie(cookieName(request), this.#credentials.startSession(role), cookieOptions(request, SESSION_SECONDS));
    this.#log.info({ address: request.ip, role }, 'signed in');
  }

  signOut(request: FastifyRequest, reply: FastifyReply): void {
    this.#credentials.endSession(request.cookies[cookieName(request)] ?? '');
    reply.setCookie(cookieName(request), '', cookieOptions(request, 0));
  }

  #tryToken(token: string, request: FastifyRequest, reply: FastifyReply): Role {
    const address = request.ip;
    if (!this.#attempts.isLockedOut(address)) {
      const role = this.#credentials.roleOfToken(token);
      if (role !== null) return role;
      const failures = this.#attempts.record(address, token);
      if (failures === 1 || failures === LIMITS.wrongTokens) this.#log.warn({ address, failures }, 'wrong token');
      if (failures <= LIMITS.wrongTokens) {
        reply.header('www-authenticate', 'Bearer realm="sdrmon", error="invalid_token"');
        throw new HttpError(401, 'wrong-token', 'That token is wrong. Use the one that the daemon was started with.');
      }
    }
    const seconds = this.#attempts.secondsLeft(address);
    reply.header('retry-after', seconds);
    throw new HttpError(429, 'too-many-attempts', `Too many wrong tokens. Try again in ${seconds} s.`);
  }
}

/** With no Path, a browser scopes the cookie to the folder of `sign-in`: the daemon's root, under any proxy's prefix. */
function cookieOptions(request: FastifyRequest, maxAge: number): CookieSerializeOptions {
  const secure = request.protocol === 'https' || request.headers.origin?.startsWith('https:') === true;
  return { httpOnly: true, sameSite: 'lax', secure, maxAge };
}
