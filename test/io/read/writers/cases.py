"""Shared by the scripts that write sample files with other programs. Each records what a reader must find."""
import json
import os
import sys

import numpy as np

os.chdir(sys.argv[1])
LARGE_TOO = 'small' not in sys.argv[2:]
rng = np.random.default_rng(7)
cases = []


def samples(dtype, *shape, bits=None):
    """Noise over the whole range, with flat stretches so that every codec has runs to find."""
    dtype = np.dtype(dtype)
    bits = bits or min(8 * dtype.itemsize, 52)
    if dtype.kind == 'f':
        data = (rng.standard_normal(shape) * 100).astype(dtype)
    else:
        low = -(2 ** (bits - 1)) if dtype.kind == 'i' else 0
        data = rng.integers(low, low + 2**bits, shape).astype(dtype)
    flat = data.reshape(-1)
    flat[flat.size // 3 : flat.size // 2] = flat[0]
    return data


def smooth(bands, height, width):
    y, x = np.mgrid[:height, :width]
    return np.stack([127 + 100 * np.sin(x / 19 + band) * np.cos(y / 23 - band) for band in range(bands)]).astype('u1')


def expect(file, data, axes='CYX', mask=None, name=None, **more):
    """`data` has the axes named, out of TCZYX; `mask` is true where valid. `more` may hold options, tolerance,
    warning and noticed (patterns, for a warning from the headers and one from the pixels), place (GDAL's transform and
    EPSG code) and source (fields that the opened file must have)."""
    data = np.asarray(data)
    for letter in 'TCZYX':
        if letter not in axes:
            data, axes = data[..., None], axes + letter
    data = data.transpose([axes.index(letter) for letter in 'TCZYX'])
    kind, size = data.dtype.kind, data.dtype.itemsize
    kind, size = ('u', 1) if kind == 'b' else ('f', 8) if size == 8 else ('f', 4) if kind == 'f' else (kind, size)
    truth = f'truth-{len(cases)}'
    data.astype(f'<{kind}{size}').tofile(truth)
    if mask is not None:
        np.asarray(mask).astype('u1').tofile(f'{truth}.mask')
    cases.append(dict(name=name or file, file=file, truth=truth, type=f'{kind}{8 * size}', shape=data.shape, **more))


def refused(file, error, name=None, **more):
    cases.append(dict(name=name or file, file=file, error=error, **more))


def finish():
    json.dump(cases, sys.stdout)
