"""Compares a WAV file of `sdrmon listen` with SciPy's demodulation of the same recording. Prints JSON."""
import json
import sys
from fractions import Fraction

import numpy as np
from scipy import signal
from scipy.io import wavfile

mode, recording, offset_hz, heard_path, start, end = sys.argv[1:]
audio_rate, heard = wavfile.read(heard_path)
if recording.endswith(".wav"):
    rate, pairs = wavfile.read(recording)
    pairs = pairs / 32768
else:
    rate, pairs = 280_000, (np.fromfile(recording, np.uint8).reshape(-1, 2) - 127.5) / 127.5
samples = (pairs[:, 0] + 1j * pairs[:, 1]) * np.exp(-2j * np.pi * float(offset_hz) * np.arange(len(pairs)) / rate)


def resample(values, from_hz, to_hz):
    ratio = Fraction(to_hz, from_hz)
    return signal.resample_poly(values, ratio.numerator, ratio.denominator)


def band_pass(values, edges_hz, rate_hz):
    taps = signal.firwin(2001, edges_hz, pass_zero=np.isscalar(edges_hz), fs=rate_hz)
    return signal.fftconvolve(values, taps, "same")


if mode == "nfm":
    channel = band_pass(resample(samples, rate, 48_000), 6250, 48_000)
    hertz = np.gradient(np.unwrap(np.angle(channel))) * 48_000 / (2 * np.pi)
    ours = band_pass(heard / 32767, [300, 3000], audio_rate)
    theirs = band_pass(resample(hertz, 48_000, audio_rate) / 6250, [300, 3000], audio_rate)
else:
    # The phase of the beat note is arbitrary, so the two are compared as complex signals.
    channel = band_pass(resample(samples, rate, audio_rate), 250, audio_rate)
    ours = signal.hilbert(heard / 32767)
    theirs = channel * np.exp(2j * np.pi * 700 * np.arange(len(channel)) / audio_rate)

ours, theirs = (values[int(float(start) * audio_rate) : int(float(end) * audio_rate)] for values in (ours, theirs))
# The lag is found to a sixteenth of a sample, within 10 ms.
reach = audio_rate // 50
products = signal.correlate(ours, theirs)[len(theirs) - 1 - reach : len(theirs) + reach]
products = np.abs(signal.resample_poly(products, 16, 1, window=("kaiser", 10)))[8 * reach : -8 * reach]
sizes = np.linalg.norm(ours), np.linalg.norm(theirs)
result = {
    "correlation": products.max() / sizes[0] / sizes[1],
    "lagSeconds": (products.argmax() / 16 - reach / 2) / audio_rate,
    "gainDb": 20 * np.log10(sizes[0] / sizes[1]),
    "extraSeconds": len(heard) / audio_rate - len(pairs) / rate,
}
print(json.dumps({name: float(value) for name, value in result.items()}))
