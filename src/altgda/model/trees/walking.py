"""Visit a player's information sets in machine code, up from the leaves or down from the root.

A tree is a table with a row (first, size, parent) for each information set. Its actions are `size`
sequences from `first` on, and they share the mass of the sequence `parent`. Sequence 0 is the empty
one, and a set comes after the one that leads to it. The table is unsigned, which spares Numba a
test at every index.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import register_jitable

from altgda.model.arrays import Array

# It is called as visit(actions, parent, arrays), and works on the arrays in place.
Visit = Callable[[range, int, Any], None]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
allocating = register_jitable(**_OPTIONS)
# Without allocations there is no need for reference counts, which cost more than a visit.
in_place = register_jitable(forceinline=True, _nrt=False, **_OPTIONS)

_TWO, _THREE = np.uint64(2), np.uint64(3)


@in_place
def upwards(tree: Array, visit: Visit, arrays: Any) -> None:
    for i in range(len(tree) - 1, -1, -1):
        _unrolled(visit, tree[i, 0], tree[i, 1], tree[i, 2], arrays)


@in_place
def downwards(tree: Array, visit: Visit, arrays: Any) -> None:
    for i in range(len(tree)):
        _unrolled(visit, tree[i, 0], tree[i, 1], tree[i, 2], arrays)


@in_place
def _unrolled(visit: Visit, first: Any, size: Any, parent: int, arrays: Any) -> None:
    """The three cases are alike, but in the usual two the compiler can do without loops."""
    if size == _TWO:
        visit(range(first, first + _TWO), parent, arrays)
    elif size == _THREE:
        visit(range(first, first + _THREE), parent, arrays)
    else:
        visit(range(first, first + size), parent, arrays)


@allocating
def copied(v: Array) -> Array:
    """Unlike Numba's own copy, this loop is vectorised."""
    copy = np.empty(len(v))
    for a in range(len(v)):
        copy[a] = v[a]
    return copy
