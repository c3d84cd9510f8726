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
from altgda.model.trees.passes import information_set, jitable, shortfalls, upwards

GUESSES = 25  # in a run, one or two are needed. No number is proven to suffice.
ROUNDING = 1e-15  # of a marginal cost


@jitable
def project(tree: Array, v: Array, support: Array, guesses: int = GUESSES) -> Array:
    """`support` is a guess, with an action at every information set. It is corrected in place."""
    r, z = v.copy(), np.empty(len(v))
    shortfalls(tree, r)
    for _ in range(guesses):
        if _solve_on(tree, r, support, z):
            return z
    exact_support(tree, r, support)
    _solve_on(tree, r, support, z)
    return z


@jitable
def _solve_on(tree: Array, r: Array, support: Array, z: Array) -> bool:
    """Set z to the best point on the support, and say whether that is the projection."""
    w, c = np.ones(len(r)), r.copy()  # f_a(t) = w_a t + c_a
    W, C = np.empty(len(tree)), np.empty(len(tree))  # λ_I(t) = W_I t + C_I
    share = np.empty(len(r))  # 1/w_a on the support, and 0 off it
    for i in upwards(tree):
        actions, parent = information_set(tree, i)
        shares = costs = 0.0
        for a in actions:
            share[a] = support[a] / w[a]
            shares += share[a]
            costs += share[a] * c[a]
        W[i] = 1 / shares
        C[i] = W[i] * costs
        w[parent] += W[i]
        c[parent] += C[i]

    z[0], is_wrong = 1.0, False
    for i in range(len(tree)):
        actions, parent = information_set(tree, i)
        t = z[parent]
        level = W[i] * t + C[i] if t > 0 else 0.0
        low, high = level * (1 - ROUNDING), level * (1 + ROUNDING)
        for a in actions:
            is_wrong |= (t > 0) & (c[a] > high if support[a] else r[a] < low)
            z[a] = max((level - c[a]) * share[a], 0.0)
            support[a] = r[a] <= level
    return not is_wrong


def along(tree: Array, V: Array) -> None:
    """Project each row onto the treeplex's directions: every action is played, with no mass."""
    w, W = np.ones(V.shape[1]), np.empty(len(tree))
    for i in upwards(tree):
        actions, parent = information_set(tree, i)
        W[i] = 1 / (1 / w[actions.start : actions.stop]).sum()
        w[parent] += W[i]
    for z in V:
        c, C = -z, np.zeros(len(tree))
        for i in upwards(tree):
            actions, parent = information_set(tree, i)
            for a in actions:
                C[i] += W[i] * c[a] / w[a]
            c[parent] += C[i]
        z[0] = 0.0
        for i in range(len(tree)):
            actions, parent = information_set(tree, i)
            for a in actions:
                z[a] = (W[i] * z[parent] + C[i] - c[a]) / w[a]
