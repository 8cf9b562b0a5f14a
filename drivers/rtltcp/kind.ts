import { UsageError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { RadioKind } from '../radio/kind.ts';
import { startStream } from '../radio/radio.ts';
import { DEFAULT_RATE_HZ, resolveRtlSettings, rtlAbilities, type RtlSettings } from '../rtlsdr/settings.ts';
import type { TunerName } from '../rtlsdr/tuners.ts';
import { Connection, type Address } from './connection.ts';
import { checkModel, isRemoteModel, remoteTuner, WHICH_R828D, type RemoteModel } from './models.ts';
import { RemoteStick } from './remote-stick.ts';

const DEFAULT_PORT = 1234;

/** Reads `rtltcp://HOST:PORT?model=v4`. The port and the model may be left out, and an IPv6 address goes in brackets. */
function parseAddress(spec: string): Address & { model?: RemoteModel } {
  const url = URL.canParse(spec) ? new URL(spec) : null;
  const extras = url ? url.username + url.password + url.hash + url.pathname.replace(/^\/$/, '') : '';
  if (!url?.hostname || url.port === '0' || extras !== '') {
    throw new UsageError('bad-source', `${JSON.stringify(spec)} is no address. Write it like rtltcp://127.0.0.1:1234.`);
  }
  const address = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port === '' ? DEFAULT_PORT : Number(url.port),
  };
  if (url.search === '') return address;
  const model = /^\?model=(.*)/.exec(url.search.toLowerCase())?.[1];
  if (isRemoteModel(model)) return { ...address, model };
  const choices = '?model=v4, ?model=v4l or ?model=plain';
  throw new UsageError('bad-source', `${JSON.stringify(url.search)} names no model of stick. Use ${choices}.`);
}

/** A stick on another machine, or one whose tuner only librtlsdr drives. */
export const rtlTcp: RadioKind = {
  name: 'rtltcp',
  alias: 'rtl_tcp',
  title: 'rtl_tcp',
  usage: 'rtltcp://HOST:PORT',
  source(spec, warn) {
    const { host, port, model } = parseAddress(spec.replace(/^rtl_/, 'rtl'));
    const label = `rtl_tcp ${host.includes(':') ? `[${host}]` : host}:${port}`;
    let chip: TunerName = 'unknown';
    const tunerAt = (sampleRateHz = DEFAULT_RATE_HZ) => remoteTuner(chip, model, sampleRateHz);
    const resolve = (settings: RadioSettings): RtlSettings => {
      checkModel(chip, model, settings, label);
      return resolveRtlSettings(settings, tunerAt(settings.sampleRateHz), label);
    };
    return {
      get info() {
        return { kind: rtlTcp.name, label, simulated: false, ...rtlAbilities(tunerAt()) };
      },
      check: resolve,
      async open(settings, sink) {
        const connection = new Connection({ host, port }, label);
        const greeted = await connection.greeting();
        if (greeted === 'R828D' && chip !== greeted && !model) warn?.(`${label}: ${WHICH_R828D}`);
        chip = greeted;
        return startStream(new RemoteStick(connection, resolve, tunerAt), settings, sink);
      },
    };
  },
};
