"""Passes over a player's information sets, up from the leaves or down from the root.

A tree is a table with a row (first, stop, parent) for each information set. Its actions are the
sequences in range(first, stop), and they share the mass of the sequence `parent`. Sequence 0 is the
empty one, and a set comes after the one that leads to it. A pass works in place.
"""

import numpy as np
from numba.extending import register_jitable

from altgda.model.arrays import Array

jitable = register_jitable(error_model="numpy", forceinline=True, fastmath={"contract"})


@jitable
def information_set(tree: Array, i: int) -> tuple[range, int]:
    """Its actions and its parent. They are unsigned, which spares Numba a test at every index."""
    return range(tree[i, 0], tree[i, 1]), tree[i, 2]


@jitable
def upwards(tree: Array) -> range:
    return range(len(tree) - 1, -1, -1)


@jitable
def is_finite(v: Array) -> bool:
    """And so small that no sum overflows. An early exit would keep this from being vectorised."""
    finite = True
    for a in range(len(v)):
        finite &= abs(v[a]) < 1e300
    return finite


@jitable
def shortfalls(tree: Array, g: Array) -> None:
    """From gains to how much less each sequence earns than the best at its information set.

    Both are followed by the best play. The empty sequence gets the largest ⟨g, z⟩ instead.
    """
    for i in upwards(tree):
        actions, parent = information_set(tree, i)
        best = -np.inf
        for a in actions:
            best = max(best, g[a])
        for a in actions:
            g[a] = best - g[a]
        g[parent] += best


def largest_gains(tree: Array, G: Array) -> None:
    for g in G:
        shortfalls(tree, g)


def best_response(tree: Array, g: Array) -> None:
    """From gains to the pure strategy that takes the first of the best actions everywhere."""
    shortfalls(tree, g)
    g[0] = 1.0
    for i in range(len(tree)):
        actions, parent = information_set(tree, i)
        mass = g[parent]
        for a in actions:
            g[a], mass = (mass, 0.0) if g[a] == 0 else (0.0, mass)


@jitable
def normalise(tree: Array, weights: Array) -> None:
    """From weights to a probability for each action. Where all are 0, the play is uniform."""
    for i in range(len(tree)):
        actions, _ = information_set(tree, i)
        total = 0.0
        for a in actions:
            total += weights[a]
        for a in actions:
            weights[a] = weights[a] / total if total > 0 else 1 / len(actions)


@jitable
def realise(tree: Array, z: Array) -> None:
    """From the probability of each action to that of each sequence."""
    z[0] = 1.0
    for i in range(len(tree)):
        actions, parent = information_set(tree, i)
        mass = z[parent]
        for a in actions:
            z[a] *= mass


def largest_leak(tree: Array, Z: Array) -> float:
    """The most by which the actions at an information set miss their parent's mass, in any row."""
    leak = 0.0
    for z in Z:
        leak = max(leak, abs(z[0] - 1))
        for i in range(len(tree)):
            actions, parent = information_set(tree, i)
            total = 0.0
            for a in actions:
                total += z[a]
            leak = max(leak, abs(total - z[parent]))
    return leak


@jitable
def match_regrets(tree: Array, gains: Array, play: Array, regrets: Array, optimism: float) -> Array:
    """Regret matching+ on counterfactual values: an action's gain, and all that follows it.

    What follows is valued under the old play for the regrets, and under the new play for their
    prediction, as in Farina, Kroer and Sandholm's predictive CFR+.
    """
    values, predicted, z = gains.copy(), gains.copy(), np.empty(len(gains))
    normalise(tree, play)
    for i in upwards(tree):
        actions, parent = information_set(tree, i)
        value = prediction = total = 0.0
        for a in actions:
            value += play[a] * values[a]
            prediction += play[a] * predicted[a]
        for a in actions:
            regrets[a] = max(regrets[a] + (values[a] - value), 0.0)
            z[a] = max(regrets[a] + optimism * (predicted[a] - prediction), 0.0)
            total += z[a]
        prediction = 0.0
        for a in actions:
            # With nothing to regret, the play is a best response already.
            play[a] = z[a] = z[a] / total if total > 0 else play[a]
            prediction += play[a] * predicted[a]
        values[parent] += value
        predicted[parent] += prediction
    realise(tree, z)
    return z
