import { EmitterStore } from '../../server/emitters/emitter-store.ts';
import { every, play } from './emitters.ts';
import { FakeReceiver } from './fake-receiver.ts';

/** Leaves in a data folder the emitters of a simulated receiver that has heard these transmissions. */
export async function storeEmitters(folder, transmissions, options) {
  const receiver = new FakeReceiver();
  play(receiver.emitters, transmissions, options);
  const store = new EmitterStore(folder, 'main', true, console);
  store.follow(receiver);
  await store.close();
  return folder;
}

/** So many emitters, far from the demo's band. */
export function storeCrowd(folder, count) {
  const sent = Array.from({ length: count }, (_, k) => ({
    at: k / 1000,
    seconds: 0.003 * (1 + (k % 7)),
    hz: 1e9 + 1e5 * k,
    db: -10 - 15 * (k % 3),
  }));
  return storeEmitters(folder, [...sent, ...every(1, { hz: 9e8, seconds: 0.1, until: 5 })], {
    to: 15,
    band: { lowHz: 8e8, highHz: 3e9, isSweep: true },
  });
}
