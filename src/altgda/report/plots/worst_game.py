"""A worst-case game and the run on it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from altgda.model.arrays import Array
from altgda.report.plots.panels import legend_above
from altgda.report.plots.style import COLOURS, figure, plain, styled

NUMBERED = 20  # the most steps that get their numbers


@styled
def game_figure(X: Array, Y: Array, xs: Array, ys: Array, title: str) -> Figure:
    """Each player's set, seen in the plane in which its vertices spread most.

    Row 0 of X and of Y is the comparator, and row 1 is the start.
    """
    fig = figure(3.1)
    for ax, player, vertices, path in zip(fig.subplots(1, 2), "xy", (X, Y), (xs, ys), strict=True):
        plane = Plane(vertices)
        _player(ax, plane, vertices, path, COLOURS[0], "iterates")
        ax.set_title(f"${player}$: {plane.share:.0%} of the variance")
    fig.axes[1].set_ylabel("")
    fig.supxlabel(f"{plain(title, 100)} after {len(xs)} steps, with $A = I$")
    legend_above(fig, ax)
    return fig


def both_players(ax: Axes, X: Array, Y: Array, xs: Array, ys: Array) -> None:
    """The same in one plane, which A = I allows."""
    plane = Plane(np.vstack([X, Y]))
    _player(ax, plane, X, xs, COLOURS[0], "iterates of $x$")
    _player(ax, plane, Y, ys, COLOURS[1], "iterates of $y$", explain=False)
    ax.set_xlabel(f"First principal axis (the two hold {plane.share:.0%} of the variance)")


class Plane:
    """The one in which some points spread most."""

    def __init__(self, points: Array) -> None:
        self.centre = points.mean(axis=0)
        _, spread, directions = np.linalg.svd(points - self.centre, full_matrices=False)
        self.axes, self.share = directions[:2], (spread[:2] ** 2).sum() / (spread**2).sum()

    def __call__(self, points: Array) -> Array:
        return (points - self.centre) @ self.axes.T


def _player(
    ax: Axes,
    plane: Plane,
    vertices: Array,
    path: Array,
    colour: Any,
    label: str,
    explain: bool = True,
) -> None:
    flat, walk = plane(vertices), plane(np.vstack([vertices[1], path]))
    outline = flat[ConvexHull(flat, qhull_options="QJ").vertices]
    ax.plot(*walk.T, "o-", color=colour, linewidth=0.7, markersize=3, label=label)
    hollow: dict[str, Any] = {"markerfacecolor": "w", "markersize": 5}
    ax.plot(*walk[0], "o", color="k", label="start" * explain, **hollow)
    ax.plot(*flat[0], "D", color=colour, label="best reply to the output" * explain, **hollow)
    ax.fill(*outline.T, color=colour, alpha=0.12, linewidth=0.6, label="strategy set" * explain)
    if len(path) <= NUMBERED:
        for t, point in enumerate(walk[1:], 1):
            ax.annotate(str(t), point, (2, 2), textcoords="offset points", size=6.5)
    ax.set_aspect("equal", "datalim")
    ax.set(xlabel="First principal axis", ylabel="Second principal axis")
