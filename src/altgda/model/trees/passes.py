"""Best responses, strategies and regrets on a tree. A pass changes its arrays in place."""

import numpy as np

from altgda.model.arrays import Array
from altgda.model.trees.walking import allocating, copied, downwards, in_place, upwards


@in_place
def shortfalls(actions: range, parent: int, g: Array) -> None:
    """Upwards, from gains to how much less each action earns than the best one beside it.

    Both are followed by the best play. The empty sequence ends with the largest ⟨g, z⟩.
    """
    best = -np.inf
    for a in actions:
        best = max(best, g[a])
    for a in actions:
        g[a] = best - g[a]
    g[parent] += best


@in_place
def _take_first_best(actions: range, parent: int, z: Array) -> None:
    """Downwards, from shortfalls to a pure strategy: the first action with none gets the mass."""
    mass = z[parent]
    for a in actions:
        if z[a] == 0:
            z[a] = mass
            mass = 0.0
        else:
            z[a] = 0.0


def largest_gains(tree: Array, G: Array) -> None:
    """Leave the largest ⟨g, z⟩ in the first entry of each row g."""
    for g in G:
        upwards(tree, shortfalls, g)


def best_response(tree: Array, g: Array) -> None:
    """From gains to a pure strategy that earns the most."""
    upwards(tree, shortfalls, g)
    g[0] = 1.0
    downwards(tree, _take_first_best, g)


@in_place
def _normalise(actions: range, parent: int, weights: Array) -> None:
    total = 0.0
    for a in actions:
        total += weights[a]
    if abs(total - 1) > 1e-15:
        for a in actions:
            weights[a] = weights[a] / total if total > 0 else 1 / len(actions)


@in_place
def _realise(actions: range, parent: int, z: Array) -> None:
    mass = z[parent]
    for a in actions:
        z[a] *= mass


def to_behaviour(tree: Array, weights: Array) -> None:
    """From weights to a probability for each action. Where all are 0, the play is uniform."""
    downwards(tree, _normalise, weights)


@in_place
def to_sequences(tree: Array, z: Array) -> None:
    """From the probability of each action to that of each sequence."""
    z[0] = 1.0
    downwards(tree, _realise, z)


@in_place
def _note_leak(actions: range, parent: int, arrays: tuple[Array, Array]) -> None:
    z, leak = arrays
    total = 0.0
    for a in actions:
        total += z[a]
    leak[0] = max(leak[0], abs(total - z[parent]))


def largest_leak(tree: Array, Z: Array) -> float:
    """The most by which the actions at an information set miss their parent's mass, in any row."""
    leak = np.zeros(1)
    for z in Z:
        leak[0] = max(leak[0], abs(z[0] - 1))
        downwards(tree, _note_leak, (z, leak))
    return leak[0]


@in_place
def _match(
    actions: range, parent: int, state: tuple[Array, Array, Array, Array, Array, float]
) -> None:
    values, predicted, weights, play, regrets, optimism = state
    _normalise(actions, parent, play)
    value = prediction = total = 0.0
    for a in actions:
        value += play[a] * values[a]
        prediction += play[a] * predicted[a]
    for a in actions:
        regrets[a] = max(regrets[a] + (values[a] - value), 0.0)
        weights[a] = max(regrets[a] + optimism * (predicted[a] - prediction), 0.0)
        total += weights[a]
    if total > 0:  # with nothing to regret, the play is a best response already
        prediction = 0.0
        for a in actions:
            play[a] = weights[a] / total
            prediction += play[a] * predicted[a]
    values[parent] += value
    predicted[parent] += prediction


@allocating
def match_regrets(tree: Array, gains: Array, play: Array, regrets: Array, optimism: float) -> Array:
    """Regret matching+ on counterfactual values: an action's gain, and all that follows it.

    What follows is valued under the old play for the regrets, and under the new play for their
    prediction, as in Farina, Kroer and Sandholm's predictive CFR+.
    """
    values, predicted, weights = copied(gains), copied(gains), np.empty(len(gains))
    upwards(tree, _match, (values, predicted, weights, play, regrets, optimism))
    z = copied(play)
    to_sequences(tree, z)
    return z
