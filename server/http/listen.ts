import { type AddressInfo, isIPv6 } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { SdrmonError, UsageError } from '../../core/errors.ts';

export interface ListenAddress {
  host: string;
  /** 0 takes any free port. */
  port: number;
}

/** A port may be freed and an address may come up, so those are no UsageErrors: a service manager should try again. */
function explain(code: unknown, { host, port }: ListenAddress): SdrmonError | null {
  switch (code) {
    case 'EADDRINUSE':
      return new SdrmonError('port-in-use', `Port ${port} on ${host} is in use. Stop what holds it, or change --port.`);
    case 'EACCES':
      return new UsageError('port-forbidden', `This user may not listen on port ${port}. Give --port 1024 or higher.`);
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new SdrmonError(
        'bad-host',
        `${host} is no address of this machine now. Wait for the network, or give --host one that is, or 0.0.0.0.`,
      );
    case 'EAFNOSUPPORT':
    case 'EINVAL':
      return new UsageError('bad-host', `${host} is no address of this machine. Give --host one that is, or 0.0.0.0.`);
    default:
      return null;
  }
}

/** Resolves with an address that a browser on this machine can open. */
export async function listen(app: FastifyInstance, { host, port }: ListenAddress): Promise<string> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    throw explain((error as NodeJS.ErrnoException).code, { host, port }) ?? error;
  }
  const bound = app.server.address() as AddressInfo;
  const address = bound.address === '0.0.0.0' || bound.address === '::' ? '127.0.0.1' : bound.address;
  return `http://${isIPv6(address) ? `[${address}]` : address}:${bound.port}/`;
}
