import { SdrmonError } from '../../core/errors.ts';
import type { SampleSink, Source } from '../source.ts';
import { deferred } from './deferred.ts';
import { forwarding } from './radio.ts';

const STALL_SECONDS = 10;

/** Makes a source fail when its samples stop coming, for a command that has no receiver to watch over it. */
export function watchedSource(source: Source, stallSeconds = STALL_SECONDS): Source {
  return {
    get info() {
      return source.info;
    },
    check: (settings) => source.check(settings),
    async open(settings, sink) {
      let quietSeconds = 0;
      const watchedSink: SampleSink = {
        ...forwarding(sink),
        write: (bytes) => sink.write(bytes),
        offer(bytes) {
          quietSeconds = 0;
          sink.offer(bytes);
        },
        skip(sampleCount, certainty) {
          quietSeconds = 0;
          sink.skip(sampleCount, certainty);
        },
        offerHop(hop, bytes) {
          quietSeconds = 0;
          sink.offerHop(hop, bytes);
        },
      };
      const stream = await source.open(settings, watchedSink);
      const stall = deferred();
      // Ticks are counted, not time, so that a process that was suspended does not blame the radio.
      const timer = setInterval(() => {
        if (++quietSeconds < stallSeconds) return;
        const reason = `no samples for ${stallSeconds} s. Unplug the radio and plug it in again.`;
        stall.reject(new SdrmonError('stalled', `${source.info.label}: ${reason}`));
      }, 1000);
      return {
        done: Promise.race([stream.done, stall.promise]).finally(() => clearInterval(timer)),
        retune: (next) => stream.retune(next),
        close: () => stream.close(),
      };
    },
  };
}
