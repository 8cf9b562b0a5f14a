import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { AccessSettings } from '../../config/access-settings.ts';
import { HttpError } from '../errors.ts';

const HOST_HEADER = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/i;

const canonical = (name: string): string => name.toLowerCase().replace(/\.$/, '');

/** Keeps other websites out: they can reach loopback through their visitor's browser. */
export class Site {
  readonly #names: Set<string>;
  readonly #publicOrigin: string | null;

  constructor({ publicUrl, allowedHosts }: Pick<AccessSettings, 'publicUrl' | 'allowedHosts'>) {
    const url = publicUrl === null ? null : new URL(publicUrl);
    const ownNames = ['localhost', hostname(), `${hostname().split('.')[0]}.local`];
    this.#names = new Set([...ownNames, ...allowedHosts, ...(url ? [url.hostname] : [])].map(canonical));
    this.#publicOrigin = url?.origin ?? null;
  }

  /** Throws a 403 unless the request is addressed to this daemon, and comes from its own pages or from no page. */
  check({ host, origin }: IncomingHttpHeaders): void {
    // Only HTTP/1.0 has no Host: a load balancer's probe, never a browser.
    if (host !== undefined && !this.#answersTo(host)) {
      const remedy = 'If that name is yours, start the daemon with --allow-host NAME or --public-url URL.';
      throw new HttpError(403, 'unknown-host', `This daemon does not answer to ${JSON.stringify(host)}. ${remedy}`);
    }
    if (origin !== undefined && !this.#isOwnPage(origin, host)) {
      const remedy = 'Behind a proxy, start the daemon with --public-url URL.';
      throw new HttpError(403, 'foreign-origin', `Pages of ${JSON.stringify(origin)} may not call here. ${remedy}`);
    }
  }

  /** A site can point its own name at this machine (DNS rebinding), but it cannot own an address. */
  #answersTo(host: string): boolean {
    const match = HOST_HEADER.exec(host);
    const name = canonical(match?.at(1) ?? match?.at(2) ?? '');
    return isIP(name) !== 0 || this.#names.has(name);
  }

  #isOwnPage(origin: string, host = ''): boolean {
    const ownOrigins = ['http', 'https'].map((scheme) => URL.parse(`${scheme}://${host}`)?.origin);
    return origin === this.#publicOrigin || ownOrigins.includes(origin);
  }
}
