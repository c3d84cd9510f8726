"""NumPy's .npy files. Only the header is interpreted, so nothing is ever unpickled."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy

from altgda.errors import InputError
from altgda.formats.limits import check_payoffs
from altgda.model.game import Game, numbered

MAGIC = npy.MAGIC_PREFIX


def read_npy(data: bytes, source: str) -> Game:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # of headers written by Python 2
            old = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(stream)
    except Exception:  # the header is a Python literal, and fails to parse in many ways
        raise InputError(f"{source}: the .npy header is damaged. Save the array again.") from None
    if dtype.kind not in "biuf":
        held = "pickled objects, which could run code" if dtype.hasobject else f"type {dtype}"
        raise InputError(
            f"{source}: the array holds {held}. Save real numbers: np.save(file, A.astype(float))."
        )
    if len(shape) != 2 or min(shape) < 1:
        raise InputError(
            f"{source}: the array has shape {shape}. Save one matrix, the row player's payoffs."
        )
    check_payoffs(count := math.prod(shape), source)
    if len(data) - stream.tell() != count * dtype.itemsize:
        raise InputError(
            f"{source}: the header announces {count * dtype.itemsize} bytes of payoffs, but "
            f"{len(data) - stream.tell()} follow. Save the array again, alone in its file."
        )
    values = np.frombuffer(data, dtype, count, stream.tell())
    with np.errstate(all="ignore"):  # what does not fit a float is reported as not finite
        payoffs = values.astype(float)
    m, n = map(int, shape)
    A = payoffs.reshape(m, n, order="F" if fortran_order else "C")
    try:
        return Game(A, numbered(m), numbered(n))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
