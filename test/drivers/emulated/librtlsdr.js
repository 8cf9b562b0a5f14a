// Runs under the USB emulator: `librtlsdr.js SETTINGS...` has the system's librtlsdr start a stream at each tuning.
import koffi from 'koffi';

const library = koffi.load('librtlsdr.so.0');
const handle = [null];
library.func('int rtlsdr_open(_Out_ void **device, uint32_t index)')(handle, 0);
const set = (name, value) => library.func(`int rtlsdr_set_${name}(void *device, uint32_t value)`)(handle[0], value);
const flush = library.func('int rtlsdr_reset_buffer(void *device)');
const read = library.func('int rtlsdr_read_sync(void *device, void *into, int length, _Out_ int *count)');

set('center_freq', 100e6);
for (const { centerHz, sampleRateHz, gainDb } of process.argv.slice(2).map((text) => JSON.parse(text))) {
  set('sample_rate', sampleRateHz);
  set('center_freq', centerHz);
  set('tuner_gain', Math.round(10 * gainDb));
  flush(handle[0]);
  read(handle[0], Buffer.alloc(512), 512, [0]);
}
console.log('[]');
