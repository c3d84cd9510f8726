"""A worst-case game and the run on it, projected onto a plane.

The game has A = I, and each player's set is the convex hull of the rows of X or of Y. Row 0 is the
comparator, and row 1 is the start. The plane is that of the vertices' first two principal axes.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from altgda.model.numeric import Array
from altgda.report.plots.page import current_page
from altgda.report.plots.panels import finish, label_below, label_shared_y, side_by_side
from altgda.report.plots.style import colour, figure, plain, styled

MAX_NUMBERED = 20  # the iterates of a longer run are not numbered


@styled
def game_figure(X: Array, Y: Array, xs: Array, ys: Array, title: str) -> Figure:
    """A panel for each player, in that player's own plane."""
    fig = figure(3.1, narrow=5)
    axes = side_by_side(fig, 2)
    for ax, player, vertices, path in zip(axes, "xy", (X, Y), (xs, ys), strict=True):
        plane = PrincipalPlane(vertices)
        _draw_player(ax, plane, vertices, path, colour(0), "iterates")
        ax.set_title(f"${player}$: {plane.share:.0%} of the variance")
    axes[1].set_ylabel("")
    label_shared_y(axes, "Second principal axis")
    label_below(fig, f"{plain(title, 100)} after {len(xs)} steps, with $A = I$")
    finish(fig, ax)
    return fig


def draw_both_players(ax: Axes, X: Array, Y: Array, xs: Array, ys: Array) -> None:
    """Both players in one plane. With A = I, their sets lie in the same space."""
    plane = PrincipalPlane(np.vstack([X, Y]))
    _draw_player(ax, plane, X, xs, colour(0), "iterates of $x$")
    _draw_player(ax, plane, Y, ys, colour(1), "iterates of $y$", in_legend=False)
    ax.set_xlabel(f"First principal axis (the two hold {plane.share:.0%} of the variance)")


class PrincipalPlane:
    """The projection onto the plane that holds the largest `share` of some points' variance."""

    def __init__(self, points: Array) -> None:
        self.centre = points.mean(axis=0)
        _, spread, directions = np.linalg.svd(points - self.centre, full_matrices=False)
        self.axes, self.share = directions[:2], (spread[:2] ** 2).sum() / (spread**2).sum()

    def __call__(self, points: Array) -> Array:
        return (points - self.centre) @ self.axes.T


def _draw_player(
    ax: Axes,
    plane: PrincipalPlane,
    vertices: Array,
    path: Array,
    hue: Any,
    label: str,
    in_legend: bool = True,
) -> None:
    """A player's set and iterates. Without `in_legend`, only the iterates get a legend entry."""
    flat, walk = plane(vertices), plane(np.vstack([vertices[1], path]))
    outline = flat[ConvexHull(flat, qhull_options="QJ").vertices]
    ax.plot(*walk.T, "o-", color=hue, linewidth=0.7, markersize=3, label=label)
    hollow: dict[str, Any] = {"markerfacecolor": "w", "markersize": 5}
    ax.plot(*walk[0], "o", color="k", label="start" * in_legend, **hollow)
    ax.plot(*flat[0], "D", color=hue, label="best reply to the output" * in_legend, **hollow)
    tint = 0.76 + 0.24 * np.array(to_rgb(hue))  # pale in itself, as PostScript ignores alpha
    ax.fill(*outline.T, color=tint, alpha=0.5, linewidth=0.6, label="strategy set" * in_legend)
    if len(path) <= MAX_NUMBERED:
        for t, point in enumerate(walk[1:], 1):
            ax.annotate(
                str(t),
                point,
                (2, 2),
                textcoords="offset points",
                size=6.5 * current_page().text_scale,
            )
    ax.set_aspect("equal", "datalim")
    ax.set(xlabel="First principal axis", ylabel="Second principal axis")
