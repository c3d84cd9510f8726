"""The parts that many figures share: a gap's curve, log axes with numbers, and the legend."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

from altgda.model.numeric import Array
from altgda.report.plots.style import GUIDE

PRODUCTS, ITERATION = "Matrix-vector products", "Iteration $t$"
LEGEND_ROW = 0.16  # inches


def downsampled(values: Array, bins: int = 600) -> Array:
    """The indices of the points to draw of a long curve: the extremes of each log-spaced bin."""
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
    **line: Any,
) -> None:
    """A log-log curve, with a band of ± `spread`. A gap of 0 runs off the bottom of the axes.

    A `signed` curve, such as a regret, can be negative. Call `signed_axis` after the last of them.
    """
    if not signed:
        # Where a periodic orbit closes, the gap is 0 but for rounding, and would stretch the axis.
        before = np.append(gaps[:1], gaps[:-1])
        highest_from_then = np.fmax.accumulate(before[::-1])[::-1]
        gaps = np.where(gaps < 1e-9 * highest_from_then, 0, gaps)
    keep = downsampled(gaps)
    t, gaps = t[keep], gaps[keep]
    (drawn,) = ax.plot(t, gaps, marker="o" if len(t) == 1 else None, **line)
    if spread is not None:
        # A log axis cannot show a band that reaches 0, so it is cut at a tenth of the mean.
        low = np.maximum(gaps - spread[keep], -np.inf if signed else gaps / 10)
        ax.fill_between(t, low, gaps + spread[keep], color=drawn.get_color(), alpha=0.25, lw=0)
    ax.set(xscale="log", yscale="log" if (gaps > 0).any() and not signed else ax.get_yscale())
    for axis in ax.xaxis, ax.yaxis:
        if axis.get_scale() == "log":
            axis.set_major_locator(LogLocator(numticks=5))
            axis.set_minor_locator(NullLocator())
            if axis.get_data_interval()[1] < 100 * axis.get_minpos():  # too few powers of ten
                _set_plain_ticks(axis)


def signed_axis(ax: Axes) -> None:
    """A log scale for the y-axis, or a symmetric log scale if a curve reaches 0 or goes below it.

    The symmetric scale is linear only below the smallest magnitude at which a curve ends.
    """
    curves = [np.asarray(line.get_ydata()) for line in ax.lines]
    if all((curve > 0).all() for curve in curves):
        ax.set_yscale("log")
        return
    least = min((abs(curve[-1]) for curve in curves if curve[-1]), default=1)
    ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)))
    ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    ax.axhline(0, color="0.6", linewidth=0.5, zorder=1)
    ax.autoscale_view()


def slope_guide(ax: Axes, t: tuple[float, float], end: float, exponent: float, **line: Any) -> None:
    """A power law over the range `t` that finishes at height `end`."""
    ax.plot(t, [end * (t[0] / t[1]) ** exponent, end], **GUIDE | line)


def numbered_log_axes(ax: Axes, x: bool = True, y: bool = True) -> None:
    """Log axes that are labelled with plain numbers."""
    ax.set(xscale="log" if x else "linear", yscale="log" if y else "linear")
    for axis in [ax.xaxis] * x + [ax.yaxis] * y:
        _set_plain_ticks(axis)


def _set_plain_ticks(axis: Axis) -> None:
    """Give a log axis at least two ticks, labelled with plain numbers.

    Any range that spans a factor of 4 holds two of 1, 2, 3, 5, 10, … A narrower one gets evenly
    spaced ticks.
    """
    low, high = axis.get_view_interval()
    evenly = MaxNLocator(5, integer=True, steps=[1, 2, 5, 10])
    by_decade = LogLocator(subs=(1, 2, 3, 5) if high < 100 * low else (1,))
    axis.set_major_locator(evenly if high < 4 * low else by_decade)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def legend_above(fig: Figure, *axes: Axes) -> None:
    """One legend for the whole figure, with each label once. The figure grows to hold its rows."""
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    location: Any = "outside upper center"
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = fig.legend(list(entries.values()), list(entries), loc=location, ncols=columns)
        if columns == 1 or legend.get_window_extent().width <= fig.bbox.width:
            break
        legend.remove()
    fig.set_figheight(fig.get_figheight() + LEGEND_ROW * (rows - 1))
