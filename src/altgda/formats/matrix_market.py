"""Matrix Market files. SciPy's reader would take 1,5 and 1/2 for 1, and say nothing."""

import re
import warnings

import numpy as np
from scipy.sparse import coo_array

from altgda.errors import InputError
from altgda.formats.limits import check_payoffs
from altgda.model.arrays import Array
from altgda.model.game import Game, numbered

DENSE_UP_TO = 10**6  # cells. A larger list of coordinates stays sparse.
MIRRORS = {"general": 0, "symmetric": 1, "skew-symmetric": -1}
_HEADER = re.compile(
    r"\s*%+MatrixMarket +matrix +(?P<form>array|coordinate) +(?P<field>real|double|integer|pattern)"
    r" +(?P<symmetry>general|symmetric|skew-symmetric)[ \t]*\n(?:[ \t]*(?:%.*)?\n)*+"
    r"[ \t]*(?P<m>[1-9]\d{0,17})[ \t]+(?P<n>[1-9]\d{0,17})(?:[ \t]+(?P<count>\d{1,18}))?[ \t]*$",
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)


def read_matrix_market(text: str, source: str) -> Game:
    header = _HEADER.match(text)
    if not header or (header["form"].lower() == "array") != (header["count"] is None):
        raise InputError(
            f"{source}: a Matrix Market file must begin with a line such as '%%MatrixMarket matrix "
            "array real general', and then give its size. Complex numbers are no payoffs."
        )
    m, n, mirror = int(header["m"]), int(header["n"]), MIRRORS[header["symmetry"].lower()]
    if mirror and m != n:
        raise InputError(f"{source}: a {header['symmetry']} matrix cannot be {m} × {n}.")
    check_payoffs(m * n if header["count"] is None else max(m + n, int(header["count"])), source)
    body = text[header.end() :].splitlines()

    if header["count"] is None:  # by columns, and of a symmetric matrix only the lower triangle
        j, i = np.triu_indices(n, k=mirror < 0) if mirror else np.divmod(np.arange(m * n), m)
        (payoffs,) = _numbers(body, len(i), 1, source)
    elif header["field"].lower() == "pattern":
        i, j = _numbers(body, int(header["count"]), 2, source) - 1
        payoffs = np.ones(len(i))
    else:
        i, j, payoffs = _numbers(body, int(header["count"]), 3, source) - [[1], [1], [0]]
    _check_places(i, j, m, n, mirror, source)

    A = coo_array((payoffs, (i.astype(int), j.astype(int))), (m, n)).tocsr()
    if mirror:
        other = i != j
        places = j[other].astype(int), i[other].astype(int)
        A = A + coo_array((mirror * payoffs[other], places), (m, n))
    notes = [f"Read a Matrix Market {header['form'].lower()} matrix."]
    notes += [f"It is {header['symmetry'].lower()}, so its entries are mirrored."] * bool(mirror)
    notes += ["Payoffs that it does not list are 0."] * (header["count"] is not None)
    is_dense = header["count"] is None or m * n <= DENSE_UP_TO
    return Game(A.toarray() if is_dense else A, numbered(m), numbered(n), notes=tuple(notes))


def _numbers(lines: list[str], count: int, width: int, source: str) -> Array:
    """The columns of the entries."""
    wanted = f"{count:,} entries of {width} finite number{'s' * (width > 1)}, one to a line"
    try:
        with warnings.catch_warnings(action="ignore"):  # of a matrix without entries
            entries = np.loadtxt(lines, comments="%", ndmin=2)
    except ValueError as error:
        raise InputError(
            f"{source}: expected {wanted} ({str(error).split(';')[0]:.100})."
        ) from None
    if not (count or entries.size):
        return np.empty((width, 0))
    if entries.shape != (count, width) or not np.isfinite(entries).all():
        found = (
            "NaN or infinity"
            if entries.shape == (count, width)
            else "{:,} of {}".format(*entries.shape)
        )
        raise InputError(f"{source}: expected {wanted}, but found {found}.")
    return entries.T


@np.errstate(over="ignore")
def _check_places(i: Array, j: Array, m: int, n: int, mirror: int, source: str) -> None:
    is_inside = (i == np.clip(i.round(), 0, m - 1)) & (j == np.clip(j.round(), 0, n - 1))
    places = np.maximum(i, j) * n + np.minimum(i, j) if mirror else i * n + j
    is_first = np.zeros(len(i), bool)
    is_first[np.unique(places, return_index=True)[1]] = True
    for is_fine, fault in (is_inside, f"outside the {m} × {n} matrix"), (is_first, "given twice"):
        if not is_fine.all():
            k = is_fine.argmin()
            raise InputError(f"{source}: row {i[k] + 1:g}, column {j[k] + 1:g} is {fault}.")
