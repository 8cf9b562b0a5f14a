"""Prints the mean level at each frequency of the sweep logs that it is given, and the mean of those, as JSON."""
import gzip
import json
import sys
import warnings
from collections import defaultdict

import numpy as np


def csv_hops(lines):
    for line in lines:
        cells = line.split(",")
        low, high, step = map(float, cells[2:5])
        levels = np.array(cells[6:], float)
        bins = round((high - low) / step)
        levels = levels[:-1] if len(levels) > bins else levels
        is_centred = "." in cells[1] or bins == 1
        yield (low + step * is_centred / 2, step), np.where(np.isfinite(levels), 10 ** (levels / 10), np.nan)


def column_hops(text):
    for block in text.split("# rtl-power-fftw output")[1:]:
        hertz, powers = np.loadtxt(block.splitlines(), unpack=True)
        yield (hertz[0], (hertz[-1] - hertz[0]) / (len(hertz) - 1)), powers


def describe(path):
    text = (gzip.open if path.endswith(".gz") else open)(path, "rt").read()
    hops = defaultdict(list)
    for place, powers in column_hops(text) if text.startswith("#") else csv_hops(text.splitlines()):
        hops[place].append(powers)
    hertz = np.concatenate([first + step * np.arange(len(hops[first, step][0])) for first, step in sorted(hops)])
    means = np.concatenate([np.nanmean(hops[place], axis=0) for place in sorted(hops)])
    levels = [None if np.isnan(mean) else 10 * np.log10(mean) for mean in means]
    return {"hertz": hertz.tolist(), "levelsDb": levels, "meanDb": 10 * np.log10(np.nanmean(means))}


warnings.filterwarnings("ignore", "Mean of empty slice")
print(json.dumps([describe(path) for path in sys.argv[1:]]))
