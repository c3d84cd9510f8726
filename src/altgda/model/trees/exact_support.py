"""The support of a projection, in a finite number of steps (Gilpin, Peña and Sandholm, 2012).

The marginal costs f_a and λ_I of projection.py are concave and piecewise linear, with a kink at
each mass at which another sequence comes into play. We build them from the leaves. A sum of such
functions has the kinks of all its terms, and an inverse has the same kinks in other places. So each
sequence has one kink, which moves up the tree, and it is played if that ends at a mass below 1.
"""

import numpy as np

from altgda.model.arrays import Array
from altgda.model.trees.walking import allocating

END = -1


@allocating
def exact_support(tree: Array, r: Array, support: Array) -> None:
    """Set `support` to that of the projection, given the shortfalls r."""
    n = len(r)
    place, bend = np.zeros(n), np.zeros(n)  # of each kink: where it is, and its change of slope
    # The kinks of f_a are the linked list head[a], following[head[a]], ...
    head, following = np.full(n, END), np.full(n, END)
    scratch = np.empty(n, np.int64)

    for i in range(len(tree) - 1, -1, -1):
        first, size, parent = tree[i, 0], tree[i, 1], tree[i, 2]
        count = 0  # of this information set's kinks, which are gathered in `scratch`
        for a in range(first, first + size):
            start = count
            scratch[start] = a
            place[a], bend[a] = 0.0, 1.0  # the term t of f_a
            count = _gather(head[a], following, scratch, start + 1)
            _invert(scratch[start:count], place, bend, r[a])
        kinks = scratch[:count]
        _invert(kinks, place, bend, 0.0)
        for k in kinks[::-1]:
            if place[k] < 1:  # no information set gets more mass
                following[k] = head[parent]
                head[parent] = k

    support[:] = r == 0
    count = _gather(head[0], following, scratch, 0)
    support[scratch[:count]] = True


@allocating
def _gather(k: int, following: Array, into: Array, count: int) -> int:
    """Append the list that begins at k to into[:count], and return the new count."""
    while k != END:
        into[count] = k
        count += 1
        k = following[k]
    return count


@allocating
def _invert(kinks: Array, place: Array, bend: Array, value: float) -> None:
    """Sort the kinks of a function that has this value at the first, and make them its inverse's.

    The sort is stable, so a sequence stays before those that come into play along with it.
    """
    kinks[:] = kinks[np.argsort(place[kinks], kind="mergesort")]
    here, slope, inverse_slope = place[kinks[0]], 0.0, 0.0
    for k in kinks:
        value += slope * (place[k] - here)
        here = place[k]
        slope += bend[k]
        place[k], bend[k] = value, 1 / slope - inverse_slope
        inverse_slope = 1 / slope
