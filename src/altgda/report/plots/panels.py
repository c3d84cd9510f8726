"""The kinds of panel that the figures are made of."""

import math
from itertools import pairwise
from typing import Any

import mpltern  # noqa: F401  (importing it registers the "ternary" projection)
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

from altgda.model.arrays import Array
from altgda.report.plots.style import COLOURS, GUIDE

PRODUCTS = "Matrix-vector products"
LEGEND_ROW = 0.16  # inches
CROSSINGS, DOTS = 24, 500  # of a trajectory


def thinned(values: Array, bins: int = 600) -> Array:
    """Indices that keep a long curve's outline on a log axis: the extremes of each narrow bin."""
    if len(values) <= 4 * bins:
        return np.arange(len(values))
    edges = np.unique(np.geomspace(1, len(values), bins).round().astype(int))
    picks = [a + pick(values[a:b]) for a, b in pairwise(edges) for pick in (np.argmin, np.argmax)]
    return np.unique([0, *picks, len(values) - 1])


def gap_curve(
    ax: Axes,
    t: Array,
    gaps: Array,
    spread: Array | None = None,
    *,
    signed: bool = False,
    **look: Any,
) -> None:
    """A log-log curve, with a band of ± `spread`. A gap of 0 runs off the bottom of the axes.

    A `signed` curve may well be negative, as a regret may. Follow such curves with `signed_axis`.
    """
    if not signed:
        # Where a periodic orbit closes, the gap is 0 but for rounding, and would stretch the axis.
        before = np.append(gaps[:1], gaps[:-1])
        highest_from_then = np.fmax.accumulate(before[::-1])[::-1]
        gaps = np.where(gaps < 1e-9 * highest_from_then, 0, gaps)
    keep = thinned(gaps)
    t, gaps = t[keep], gaps[keep]
    (line,) = ax.plot(t, gaps, marker="o" if len(t) == 1 else None, **look)
    if spread is not None:
        # A log axis cannot show a band that reaches 0, so it is cut at a tenth of the mean.
        low = np.maximum(gaps - spread[keep], -np.inf if signed else gaps / 10)
        ax.fill_between(t, low, gaps + spread[keep], color=line.get_color(), alpha=0.25, lw=0)
    ax.set(xscale="log", yscale="log" if (gaps > 0).any() and not signed else ax.get_yscale())
    for axis in ax.xaxis, ax.yaxis:
        if axis.get_scale() == "log":
            axis.set_major_locator(LogLocator(numticks=5))
            axis.set_minor_locator(NullLocator())
            if axis.get_data_interval()[1] < 100 * axis.get_minpos():  # too few powers of ten
                _number(axis)


def signed_axis(ax: Axes) -> None:
    """Logarithms, on both sides of 0 if need be, down to the least size at which a curve ends."""
    curves = [np.asarray(line.get_ydata()) for line in ax.lines]
    if all((curve > 0).all() for curve in curves):
        ax.set_yscale("log")
        return
    least = min((abs(curve[-1]) for curve in curves if curve[-1]), default=1)
    ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)))
    ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    ax.axhline(0, color="0.6", linewidth=0.5, zorder=1)
    ax.autoscale_view()


def slope_guide(ax: Axes, t: tuple[float, float], end: float, exponent: float, **look: Any) -> None:
    """A power law over the range `t` that finishes at height `end`."""
    ax.plot(t, [end * (t[0] / t[1]) ** exponent, end], **GUIDE | look)


def numbered_log_axes(ax: Axes, x: bool = True, y: bool = True) -> None:
    """Log axes that are labelled with plain numbers."""
    ax.set(xscale="log" if x else "linear", yscale="log" if y else "linear")
    for axis in [ax.xaxis] * x + [ax.yaxis] * y:
        _number(axis)


def _number(axis: Axis) -> None:
    """Any range that spans a factor of 4 holds two of 1, 2, 3, 5, 10, …"""
    low, high = axis.get_view_interval()
    evenly = MaxNLocator(5, integer=True, steps=[1, 2, 5, 10])
    by_decade = LogLocator(subs=(1, 2, 3, 5) if high < 100 * low else (1,))
    axis.set_major_locator(evenly if high < 4 * low else by_decade)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def simplex(
    fig: FigureBase, place: Any, labels: list[str], equilibrium: Array, *, ticks: bool
) -> Any:
    """Ternary axes whose corners are the pure strategies, with a star at the equilibrium."""
    ax: Any = fig.add_subplot(place, projection="ternary")
    for axis, label in zip((ax.taxis, ax.laxis, ax.raxis), labels, strict=True):
        axis.set_ticks([0.25, 0.5, 0.75])
        axis.set_label_text(label)
        axis.set_label_rotation_mode("horizontal")
    ax.tick_params(labelsize=6.5, length=2 * ticks, width=0.5, pad=1, label1On=ticks)
    star = {"marker": "*", "markersize": 9, "markeredgecolor": "k", "markeredgewidth": 0.5}
    marker = star | {"color": COLOURS[4], "linestyle": "", "zorder": 6, "clip_on": False}
    ax.plot(*equilibrium, label="equilibrium", **marker)
    return ax


def trajectory(ax: Any, points: Array) -> ScalarMappable:
    """A trajectory on ternary axes, coloured by time. Returns the scale, for a colour bar.

    A line through every step of a long orbit would fill it with ink, so the line ends once it has
    crossed the orbit a few times. Some of the later iterates follow as dots.
    """
    T = len(points) - 1
    scale = ScalarMappable(LogNorm(1, max(T, 2)), "viridis_r")
    moves, width = (
        np.linalg.norm(np.diff(points, axis=0), axis=1),
        np.linalg.norm(np.ptp(points, axis=0)),
    )
    # A long move cuts across the orbit, where short ones go round it, so it counts for more.
    ink = np.cumsum(moves * (1 + 4 * moves / (width or 1)))
    joined = max(1, ink.searchsorted(CROSSINGS * width, side="right"))
    edges = np.unique([0, *np.geomspace(1, joined, 120).round().astype(int)])
    for a, b in pairwise(edges):
        colour = scale.to_rgba(np.array(b))
        ax.plot(*points[a : b + 1].T, color=colour, linewidth=0.7, clip_on=False, zorder=3)
    if joined < T:
        later = np.unique(np.geomspace(joined, T, DOTS).round().astype(int))
        dots = {"s": 2, "linewidths": 0, "clip_on": False, "zorder": 4}
        ax.scatter(*points[later].T, c=scale.to_rgba(later), label="later iterates", **dots)
    hollow = {"color": "k", "markerfacecolor": "w", "markersize": 4, "markeredgewidth": 0.7}
    ax.plot(*points[0], "o", label="start", zorder=5, clip_on=False, **hollow)
    return scale


def legend_above(fig: Figure, *axes: Axes) -> None:
    """One legend for the whole figure, with each label once. The figure grows to hold its rows."""
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    place: Any = "outside upper center"
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = fig.legend(list(entries.values()), list(entries), loc=place, ncols=columns)
        if columns == 1 or legend.get_window_extent().width <= fig.bbox.width:
            break
        legend.remove()
    fig.set_figheight(fig.get_figheight() + LEGEND_ROW * (rows - 1))
