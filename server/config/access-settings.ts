import { BlockList, isIP } from 'node:net';
import { z } from 'zod';
import { UsageError } from '../../core/errors.ts';

const tokenSchema = z
  .string()
  .regex(/^[!-~]{1,256}$/, 'must be 1 to 256 ASCII characters with no spaces; "openssl rand -hex 24" makes one');

const hostNameSchema = z
  .string()
  .regex(/^[\w-]+(\.[\w-]+)*\.?$/, 'must be a host name with no scheme or port, such as sensor.example.org');

export const accessSettingsSchema = z.strictObject({
  token: tokenSchema.nullable().describe('Allows reading and control.'),
  readToken: tokenSchema.nullable().describe('Allows reading only.'),
  open: z.boolean().describe('Listen beyond loopback with no token: whoever reaches the port may control the radios.'),
  publicUrl: z
    .url({ protocol: /^https?$/, error: 'must be an address such as https://example.org/sdr/' })
    .nullable()
    .describe('The address at which browsers reach the daemon through a proxy.'),
  allowedHosts: z.array(hostNameSchema).max(100).describe('Further names that the daemon answers to.'),
  trustedProxies: z
    .array(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'must be an IP address or a range such as 10.0.0.0/8'))
    .max(100)
    .describe('Proxies whose X-Forwarded-For and X-Forwarded-Proto headers are believed.'),
  audio: z.boolean().describe('Off, the daemon demodulates no sound for anyone.'),
  maxClients: z.int().min(1).max(10_000).describe('How many streams may be open at once.'),
});

export type AccessSettings = z.infer<typeof accessSettingsSchema>;

export const DEFAULT_ACCESS: AccessSettings = {
  token: null,
  readToken: null,
  open: false,
  publicUrl: null,
  allowedHosts: [],
  trustedProxies: [],
  audio: true,
  maxClients: 256,
};

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === 'localhost' : LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

export function hasToken(access: AccessSettings): boolean {
  return access.token !== null || access.readToken !== null;
}

/** Throws a UsageError if listening on `host` would hand out more than the settings mean to. */
export function checkExposure(host: string, access: AccessSettings): void {
  if (access.token !== null && access.token === access.readToken) {
    throw new UsageError('same-tokens', 'The read-only token equals the control token. Give --read-token another.');
  }
  if (isLoopback(host) || hasToken(access) || access.open) return;
  throw new UsageError(
    'unprotected',
    `Listening on ${host} would let anyone on the network control the radios. Set --token, or pass --open to allow that.`,
  );
}
