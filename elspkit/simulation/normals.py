"""NumPy's stream of normal numbers, bit for bit, in less than half the time.

`Generator(SFC64).standard_normal` calls its generator through a pointer, and branches on each
random sign. Here the generator's state stays in registers, and the sign comes from a table.

The method is a ziggurat: 256 layers of equal area cover the density. A random word picks a layer,
a sign and a point along the layer. Nearly always the point lies under the layer above, and is
taken at once. The tables are NumPy's, in Numba's copy, and a test holds the stream against NumPy.
"""

import math
from typing import Any

import numba
import numpy as np
from numba.np.random._constants import (
    fi_double,
    ki_double,
    wi_double,
    ziggurat_nor_inv_r,
    ziggurat_nor_r,
)

from elspkit.base.checks import Floats
from elspkit.simulation.compiling import jitable

_SIGNED_WIDTH = np.concatenate((wi_double, -wi_double))
_SURELY_INSIDE = ki_double.astype(np.int64)
_Word = np.uint64
_State = tuple[Any, Any, Any, Any]


def fill_with_cut_normals(rows: Floats, seed: Any, mean: Floats, deviation: Floats) -> None:
    """Fill the rows in order with max(0, mean + deviation Z). `seed` is an SFC64's state."""
    state = seed[0], seed[1], seed[2], seed[3]
    for r in range(len(rows)):
        row, k = rows[r], 0
        while k < len(row):
            # The usual case has a loop of its own, whose variables all fit in registers.
            while k < len(row):
                word, following = _word(state)
                layer, point, z = _candidate(word)
                if point >= _SURELY_INSIDE[layer]:
                    break
                row[_Word(k)], state, k = z, following, k + 1  # An unsigned index needs no check.
            if k < len(row):
                row[k], state = _normal(state)
                k += 1
        for k in range(len(row)):
            row[k] = max(mean[k] + deviation[k] * row[k], 0.0)


@jitable
def _word(state: _State) -> tuple[Any, _State]:
    """A step of SFC64, Doty-Humphrey's small fast chaotic generator."""
    a, b, c, counter = state
    word = a + b + counter
    rotated = (c << _Word(24)) | (c >> _Word(40))
    return word, (b ^ (b >> _Word(11)), c + (c << _Word(3)), rotated + word, counter + _Word(1))


@jitable
def _uniform(state: _State) -> tuple[float, _State]:
    word, state = _word(state)
    return (word >> _Word(11)) / 2.0**53, state


@jitable
def _candidate(word: Any) -> tuple[Any, Any, float]:
    """A word's lowest 8 bits are the layer, the next is the sign, and 52 more are the point."""
    bits = np.int64(word)
    point = (bits >> 9) & (2**52 - 1)
    return bits & 0xFF, point, point * _SIGNED_WIDTH[bits & 0x1FF]


@jitable
def _normal(state: _State) -> tuple[float, _State]:
    while True:
        word, state = _word(state)
        layer, point, z = _candidate(word)
        if point < _SURELY_INSIDE[layer]:
            return z, state
        if layer > 0:  # The density's curve crosses this end of the layer.
            u, state = _uniform(state)
            height = (fi_double[layer - 1] - fi_double[layer]) * u + fi_double[layer]
            if height < math.exp(-0.5 * z * z):
                return z, state
            continue
        while True:  # The lowest layer ends in the tail, which is drawn by rejection.
            u, state = _uniform(state)
            v, state = _uniform(state)
            beyond = -ziggurat_nor_inv_r * math.log1p(-u)
            if -2 * math.log1p(-v) > beyond * beyond:
                z = ziggurat_nor_r + beyond
                return -z if point & 0x100 else z, state


_ROW = numba.float64[::1]
SIGNATURE = numba.void(numba.float64[:, ::1], numba.uint64[::1], _ROW, _ROW)
