"""Passes over a player's information sets, up from the leaves or down from the root.

Sequence 0 is the empty one. The actions at information set i are the sequences from first[i] up to
first[i + 1], and they share the mass of the sequence parent[i], which comes before them. Both
arrays are unsigned, which spares Numba a test at every index. A pass works in place.
"""

import numpy as np
from numba.extending import register_jitable

from altgda.model.arrays import Array

jitable = register_jitable(error_model="numpy")


@jitable
def is_finite(v: Array) -> bool:
    """And so small that no sum overflows. An early exit would keep this from being vectorised."""
    finite = True
    for a in range(len(v)):
        finite &= abs(v[a]) < 1e300
    return finite


@jitable
def shortfalls(first: Array, parent: Array, g: Array) -> None:
    """From gains to how much less each sequence earns than the best at its information set.

    Both are followed by the best play. The empty sequence gets the largest ⟨g, z⟩ instead.
    """
    for i in range(len(parent) - 1, -1, -1):
        best = g[first[i]]
        for a in range(first[i], first[i + 1]):
            best = max(best, g[a])
        for a in range(first[i], first[i + 1]):
            g[a] = best - g[a]
        g[parent[i]] += best


def largest_gains(first: Array, parent: Array, G: Array) -> None:
    for g in G:
        shortfalls(first, parent, g)


def best_response(first: Array, parent: Array, g: Array) -> None:
    """From gains to the pure strategy that takes the first of the best actions everywhere."""
    shortfalls(first, parent, g)
    g[0] = 1.0
    for i in range(len(parent)):
        mass = g[parent[i]]
        for a in range(first[i], first[i + 1]):
            g[a], mass = (mass, 0.0) if g[a] == 0 else (0.0, mass)


@jitable
def normalise(first: Array, parent: Array, weights: Array) -> None:
    """From weights to a probability for each action. Where all are 0, the play is uniform."""
    for i in range(len(parent)):
        total = 0.0
        for a in range(first[i], first[i + 1]):
            total += weights[a]
        for a in range(first[i], first[i + 1]):
            weights[a] = weights[a] / total if total > 0 else 1 / (first[i + 1] - first[i])


@jitable
def realise(first: Array, parent: Array, z: Array) -> None:
    """From the probability of each action to that of each sequence."""
    z[0] = 1.0
    for i in range(len(parent)):
        mass = z[parent[i]]
        for a in range(first[i], first[i + 1]):
            z[a] *= mass


def largest_leak(first: Array, parent: Array, Z: Array) -> float:
    """The most by which the actions at an information set miss their parent's mass, in any row."""
    leak = 0.0
    for z in Z:
        leak = max(leak, abs(z[0] - 1))
        for i in range(len(parent)):
            total = 0.0
            for a in range(first[i], first[i + 1]):
                total += z[a]
            leak = max(leak, abs(total - z[parent[i]]))
    return leak


@jitable
def match_regrets(
    first: Array, parent: Array, gains: Array, play: Array, regrets: Array, optimism: float
) -> Array:
    """Regret matching+ on counterfactual values: an action's gain, and all that follows it.

    What follows is valued under the old play for the regrets, and under the new play for their
    prediction, as in Farina, Kroer and Sandholm's predictive CFR+.
    """
    values, predicted, z = gains.copy(), gains.copy(), np.empty(len(gains))
    normalise(first, parent, play)
    for i in range(len(parent) - 1, -1, -1):
        value = prediction = total = 0.0
        for a in range(first[i], first[i + 1]):
            value += play[a] * values[a]
            prediction += play[a] * predicted[a]
        for a in range(first[i], first[i + 1]):
            regrets[a] = max(regrets[a] + (values[a] - value), 0.0)
            z[a] = max(regrets[a] + optimism * (predicted[a] - prediction), 0.0)
            total += z[a]
        prediction = 0.0
        for a in range(first[i], first[i + 1]):
            # With nothing to regret, the play is a best response already.
            play[a] = z[a] = z[a] / total if total > 0 else play[a]
            prediction += play[a] * predicted[a]
        values[parent[i]] += value
        predicted[parent[i]] += prediction
    realise(first, parent, z)
    return z
