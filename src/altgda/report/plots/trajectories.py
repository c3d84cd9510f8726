"""Figures 2, 3, 10 and 11: AltGDA on a 3 × 3 game, with its gap and its energy."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import LogLocator

from altgda.model.arrays import Array
from altgda.report.plots.panels import (
    gap_curve,
    legend_above,
    simplex,
    slope_guide,
    thinned,
    trajectory,
)
from altgda.report.plots.style import COLOURS, figure, plain, styled

ExampleRun = Mapping[str, Array]
NOISE = 1e-12  # in an energy of about 1
RISE: dict[str, Any] = {"color": COLOURS[1], "marker": ".", "markersize": 2.5, "linestyle": ""}


@styled
def trajectory_figure(run: ExampleRun, labels: Mapping[str, Sequence[str]] | None = None) -> Figure:
    """`labels` has the names of x's strategies and of y's, where they have names."""
    fig = figure(4.1)
    top, bottom = fig.subfigures(2, 1, squeeze=False, height_ratios=[1.35, 1])[:, 0]
    for place, player in zip(top.add_gridspec(1, 2, wspace=0.08), "xy", strict=True):
        ax = _simplex(top, place, run, player, (labels or {}).get(player, ()), ticks=True)
        ax.set_title("Columns, $x$" if player == "x" else "Rows, $y$", loc="left")
        scale = trajectory(ax, run[f"{player}s"])
    top.colorbar(scale, ax=top.axes, label="Iteration $t$", shrink=0.85, aspect=22, pad=0.01)

    gap, energy, change = bottom.subplots(1, 3)
    T = len(run["gaps"])
    _gap_and_energy(gap, energy, run, T, color=COLOURS[0])
    slope_guide(gap, (T**0.5, T), 2 * run["gaps"][T // 2 :].max(), -1, label="slope −1")
    _changes(change, run)
    gap.set_title("Duality gap of the average")
    energy.set_title(r"Energy $\mathcal{V}_t\,/\,\eta$")
    change.set_title(r"Change $\mathcal{E}_t - \mathcal{E}_{t-1}$ in a step")
    legend_above(fig, *top.axes, gap, change)
    bottom.supxlabel(rf"Iteration $t$ of AltGDA at $\eta$ = {run['stepsize']:g}")
    return fig


def _changes(ax: Axes, run: ExampleRun) -> None:
    """The rises of E are a millionth of its fall, so only its changes can show them."""
    change, t = np.diff(run["E"]), np.arange(1, len(run["E"]))
    keep, rises = thinned(change), _rises(run)
    ax.plot(t[keep], change[keep], color=COLOURS[0], linewidth=0.4)
    if rises.any():
        ax.plot(t[rises], change[rises], label=r"$\mathcal{E}$ rises", rasterized=True, **RISE)
    largest = 10 * max(abs(change).max(), NOISE)
    ax.set_yscale("symlog", linthresh=NOISE)
    ax.set(xscale="log", ylim=(-largest, largest))
    ax.set_yticks([tick for tick in (-1e-4, -1e-8, 0, 1e-8, 1e-4) if abs(tick) < largest])
    ax.xaxis.set_major_locator(LogLocator(numticks=5))
    ax.minorticks_off()


def _rises(run: ExampleRun) -> Array:
    """Whether E rises in each step by more than its rounding error."""
    return np.diff(run["E"]) > NOISE * max(1, abs(run["E"]).max())


@styled
def evolution_figure(run: ExampleRun, snapshots: Sequence[int]) -> Figure:
    """One row for each snapshot. The steps since the row above are in colour."""
    fig = figure(0.45 + 1.35 * len(snapshots))
    grid = fig.add_gridspec(len(snapshots), 4, width_ratios=[1, 1, 1.1, 1.1])
    for row, (before, t) in enumerate(zip([0, *snapshots], snapshots, strict=False)):
        for column, player in enumerate("xy"):
            ax = _simplex(fig, grid[row, column], run, player, (), ticks=False)
            points = run[f"{player}s"]
            line: dict[str, Any] = {"clip_on": False, "linewidth": 0.6, "zorder": 3}
            ax.plot(*points[: before + 1].T, color="0.75", label="earlier steps", **line)
            ax.plot(*points[before : t + 1].T, color=COLOURS[0], label="latest steps", **line)
            ax.plot(*points[t], "o", color="k", label="iterate $t$", **line | {"zorder": 7})
        gap, energy = fig.add_subplot(grid[row, 2]), fig.add_subplot(grid[row, 3])
        _gap_and_energy(gap, energy, run, len(run["gaps"]), alpha=0)  # the same axes in each row
        _gap_and_energy(gap, energy, run, t, color=COLOURS[0])
        _gap_and_energy(gap, energy, run, before, color="0.75")
        if len(rises := 1 + np.flatnonzero(_rises(run)[:t])):
            energy.plot(
                rises, run["V"][rises] / run["stepsize"], label=r"$\mathcal{E}$ rises", **RISE
            )
        gap.plot(t, run["gaps"][t - 1], "o", color="k")
        energy.plot(t, run["V"][t] / run["stepsize"], "o", color="k")
        gap.set_title(f"Gap, to $t$ = {t:,}")
        energy.set_title(r"Energy $\mathcal{V}_t\,/\,\eta$")
    gap.set_xlabel("Iteration")
    energy.set_xlabel("Iteration")
    legend_above(fig, fig.axes[0], energy)
    return fig


def _simplex(
    fig: FigureBase, place: Any, run: ExampleRun, player: str, names: Sequence[str], *, ticks: bool
) -> Any:
    labels = [plain(name, 12) for name in names] or [f"${player}_{i}$" for i in (1, 2, 3)]
    return simplex(fig, place, labels, run[f"{player}_star"], ticks=ticks)


def _gap_and_energy(gap: Axes, energy: Axes, run: ExampleRun, T: int, **look: Any) -> None:
    t, V = np.arange(1, T + 1), run["V"][1 : T + 1] / run["stepsize"]
    gap_curve(gap, t, run["gaps"][:T], linewidth=0.7, **look)
    keep = thinned(V)
    energy.semilogx(t[keep], V[keep], **look)
    if np.allclose(
        run["V"], run["V"][0], rtol=1e-9, atol=0
    ):  # or its rounding errors fill the axis
        energy.set_ylim(0, 2 * run["V"][0] / run["stepsize"] or 1)
    energy.xaxis.set_major_locator(LogLocator(numticks=5))
    energy.minorticks_off()
