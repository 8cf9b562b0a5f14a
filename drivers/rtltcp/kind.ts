import { UsageError } from '../../core/errors.ts';
import type { RadioKind } from '../radio/kind.ts';
import { startStream } from '../radio/radio.ts';
import { resolveRtlSettings, rtlAbilities } from '../rtlsdr/settings.ts';
import { TUNERS, type Tuner } from '../rtlsdr/tuners.ts';
import { Connection, type Address } from './connection.ts';
import { RemoteStick } from './remote-stick.ts';

const DEFAULT_PORT = 1234;

/** Reads `rtltcp://HOST:PORT`. The port may be left out, and an IPv6 address goes in brackets. */
function parseAddress(spec: string): Address {
  const url = URL.canParse(spec) ? new URL(spec) : null;
  const extras = url ? url.username + url.password + url.search + url.hash + url.pathname.replace(/^\/$/, '') : '';
  if (!url?.hostname || url.port === '0' || extras !== '') {
    throw new UsageError('bad-source', `${JSON.stringify(spec)} is no address. Write it like rtltcp://127.0.0.1:1234.`);
  }
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: url.port === '' ? DEFAULT_PORT : Number(url.port) };
}

/** A stick on another machine, or one whose tuner only librtlsdr drives. */
export const rtlTcp: RadioKind = {
  name: 'rtltcp',
  alias: 'rtl_tcp',
  title: 'rtl_tcp',
  usage: 'rtltcp://HOST:PORT',
  source(spec) {
    const { host, port } = parseAddress(spec.replace(/^rtl_/, 'rtl'));
    const label = `rtl_tcp ${host.includes(':') ? `[${host}]` : host}:${port}`;
    let tuner: Tuner = TUNERS.unknown;
    return {
      get info() {
        return { kind: rtlTcp.name, label, simulated: false, ...rtlAbilities(tuner) };
      },
      check: (settings) => resolveRtlSettings(settings, tuner, label),
      async open(settings, sink) {
        const connection = new Connection({ host, port }, label);
        tuner = TUNERS[await connection.greeting()];
        return startStream(new RemoteStick(connection, tuner, label), settings, sink);
      },
    };
  },
};
