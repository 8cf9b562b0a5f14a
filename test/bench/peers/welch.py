"""Welch on 8-bit samples, read as cs8, with SciPy or GNU Radio: Hann, 50% overlap. Usage: welch.py scipy|gnuradio FILE SIZE [PIECE_SAMPLES]

Only the work is timed, not the interpreter's start or the imports."""

import json
import os
import sys
import time

import numpy as np
from scipy import signal

peer, path, size = sys.argv[1], sys.argv[2], int(sys.argv[3])
count = os.path.getsize(path) // 2


def with_scipy():
    raw = np.fromfile(path, np.int8)
    total, segments, step = 0, 0, int(sys.argv[4])
    for first in range(0, count - size + 1, step):
        piece = (raw[2 * first : 2 * (first + step + size // 2)].astype(np.float32) / 128).view(np.complex64)
        _, density = signal.welch(piece, 1, "hann", size, detrend=False, return_onesided=False)
        in_piece = 2 * len(piece) // size - 1
        total, segments = total + density.astype(float) * in_piece, segments + in_piece
    return np.fft.fftshift(total / segments)


def gnuradio_flowgraph():
    from gnuradio import blocks, fft, gr

    taper = signal.get_window("hann", size)
    taper = (taper / np.sqrt(np.sum(taper**2))).tolist()
    graph, samples = gr.top_block(), blocks.interleaved_char_to_complex(False, 128)
    graph.connect(blocks.file_source(1, path), samples)
    sinks = [blocks.vector_sink_f(size) for _ in range(2)]
    for skipped, sink in zip([0, size // 2], sinks):
        graph.connect(
            samples,
            *([blocks.skiphead(8, skipped)] if skipped else []),
            blocks.stream_to_vector(8, size),
            fft.fft_vcc(size, True, taper, False),
            blocks.complex_to_mag_squared(size),
            blocks.integrate_ff(16, size),
            sink,
        )

    def run():
        graph.run()
        return lambda: np.fft.fftshift(np.concatenate([s.data() for s in sinks]).reshape(-1, size).mean(axis=0) / 16)

    return run


work = gnuradio_flowgraph() if peer == "gnuradio" else with_scipy
start = time.process_time()
result = work()
seconds = time.process_time() - start
spectrum = result() if callable(result) else result
json.dump({"samplesPerCpuSecond": count / seconds, "spectrum": spectrum.tolist()}, sys.stdout)
