"""The projection of v onto a treeplex.

Adding a constant to an information set's actions and taking it from their parent changes no
projection. So let r be the shortfalls of v, and minimise Σ z_a²/2 + r_a z_a. The marginal cost of
sending mass t into sequence a, and into information set I, is

    f_a(t) = t + r_a + Σ λ_I(t) over the I that follow a,
    λ_I(t) = the λ at which Σ max(f_a⁻¹(λ), 0) = t, over the actions a of I.

As f_a(0) = r_a, an action is played just if r_a < λ_I. Given the support, all these functions are
linear: one pass up finds them, and one pass down gives the point.
"""

import numpy as np

from altgda.model.arrays import Array
from altgda.model.trees.exact_support import exact_support
from altgda.model.trees.passes import jitable, shortfalls

GUESSES = 25  # in a run, one or two are needed. No number is proven to suffice.
ROUNDING = 1e-15  # of a marginal cost


@jitable
def project(first: Array, parent: Array, v: Array, support: Array, guesses: int = GUESSES) -> Array:
    """`support` is a guess, with an action at every information set. It is corrected in place."""
    r, z = v.copy(), np.empty(len(v))
    shortfalls(first, parent, r)
    for _ in range(guesses):
        if _solve_on(first, parent, r, support, z):
            return z
    exact_support(first, parent, r, support)
    _solve_on(first, parent, r, support, z)
    return z


@jitable
def _solve_on(first: Array, parent: Array, r: Array, support: Array, z: Array) -> bool:
    """Set z to the best point on the support, and say whether that is the projection."""
    w, c = np.ones(len(r)), r.copy()  # f_a(t) = w_a t + c_a
    W, C = np.empty(len(parent)), np.empty(len(parent))  # λ_I(t) = W_I t + C_I
    share = np.empty(len(r))  # 1/w_a on the support, and 0 off it
    for i in range(len(parent) - 1, -1, -1):
        shares = costs = 0.0
        for a in range(first[i], first[i + 1]):
            share[a] = support[a] / w[a]
            shares += share[a]
            costs += share[a] * c[a]
        W[i] = 1 / shares
        C[i] = W[i] * costs
        w[parent[i]] += W[i]
        c[parent[i]] += C[i]

    z[0], is_wrong = 1.0, False
    for i in range(len(parent)):
        t = z[parent[i]]
        level = W[i] * t + C[i] if t > 0 else 0.0
        low, high = level * (1 - ROUNDING), level * (1 + ROUNDING)
        for a in range(first[i], first[i + 1]):
            is_wrong |= (t > 0) & (c[a] > high if support[a] else r[a] < low)
            z[a] = max((level - c[a]) * share[a], 0.0)
            support[a] = r[a] <= level
    return not is_wrong


def along(first: Array, parent: Array, V: Array) -> None:
    """Project each row onto the treeplex's directions: every action is played, with no mass."""
    w, W = np.ones(V.shape[1]), np.empty(len(parent))
    for i in range(len(parent) - 1, -1, -1):
        W[i] = 1 / (1 / w[first[i] : first[i + 1]]).sum()
        w[parent[i]] += W[i]
    for z in V:
        c, C = -z, np.zeros(len(parent))
        for i in range(len(parent) - 1, -1, -1):
            for a in range(first[i], first[i + 1]):
                C[i] += W[i] * c[a] / w[a]
            c[parent[i]] += C[i]
        z[0] = 0.0
        for i in range(len(parent)):
            for a in range(first[i], first[i + 1]):
                z[a] = (W[i] * z[parent[i]] + C[i] - c[a]) / w[a]
