"""`altgda.plot`, which draws any result as one panel, so that it fits into any axes.

Only comparisons on several games take more: a panel for each game.

Runs, bounds and worst games are drawn by the modules that draw them for the build. The pictures of
a solution and of a bound's multipliers appear only in `altgda.plot`, so they are here.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from altgda.checker.recurrences import player
from altgda.dynamics.outcome import Comparisons, output_words
from altgda.equilibria.solve import Solution
from altgda.errors import InputError, warn
from altgda.model.numeric import within_memory
from altgda.pep.bound import Bound
from altgda.report import tidy
from altgda.report.dispatch import FEWER_POINTS, NamedBound, NamedRun, classified, named_runs
from altgda.report.names import Style, noting_measures, worst_of
from altgda.report.plots.panels import legend_above, legend_entries
from altgda.report.plots.run_curves import draw_runs_with_settings, games_figure
from altgda.report.plots.style import colour, figure, plain, styled, unused_styles
from altgda.report.plots.worst_cases import draw_bounds
from altgda.report.plots.worst_game import draw_both_players

MAX_BARS = 20  # for each player
MAX_TICKS = 30  # along an axis of the multipliers
# The multipliers' colour scale spans so many powers of ten. Smaller ones are left blank, because an
# interior-point method gives a little weight even to the inequalities that the proof does not need.
DECADES = 4


@within_memory(FEWER_POINTS)
def plot(result: Any, *, ax: Axes | None = None) -> Figure:
    """Draw anything that `table` takes, and return the figure.

    Without `ax` that is a new one in the paper's style, which a notebook shows and `savefig`
    saves. With `ax` the fonts and the frame stay yours. Matplotlib's settings are left alone.
    """
    result = result if isinstance(result, Bound) else classified(result)
    if isinstance(result, Comparisons):
        if ax is not None:
            raise InputError(
                "Comparisons take a panel for each game. Leave out ax, or plot one game's, "
                f"such as result[{next(iter(result))!r}]."
            )
        return _games_figure(result)
    if ax is None:
        return _new_figure(result)
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, but it is {ax!r:.80}.")
    labels_before = _axis_labels(ax) if ax.has_data() else []
    _draw(ax, result)
    for old, new in zip(labels_before, _axis_labels(ax), strict=False):
        if old and old != new:
            warn(f"An axis that showed {old!r} now says {new!r}. Plot the results as one list.")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    fig = ax.get_figure(root=True)
    assert fig is not None
    return fig


def _games_figure(games: Comparisons) -> Figure:
    # The game with the most methods sets their order, as another may lack one.
    fullest = dict(max(games.values(), key=len).items())
    runs = fullest | {
        name: run for comparison in games.values() for name, run in comparison.items()
    }
    named = named_runs([((name,), run) for name, run in runs.items()])
    styles = {name: Style(caption, k) for k, (name, caption, _) in enumerate(named)}
    measures = {name: run.metric for name, run in runs.items()}
    outputs = {name: output_words(run) for name, run in runs.items()}
    titles = {game: game for game in games}
    return games_figure(games, noting_measures(styles, measures, outputs), titles)


def _axis_labels(ax: Axes) -> list[str]:
    return [ax.get_xlabel(), ax.get_ylabel()]


@styled
def _new_figure(result: Any) -> Figure:
    fig = figure(4.4 if isinstance(result, pd.DataFrame) else 3.3)
    ax = fig.add_subplot()
    _draw(ax, result)
    if isinstance(result, Solution):
        fig.set_figheight(1 + 0.17 * len(ax.patches))
    if ax.get_legend_handles_labels()[0]:
        legend_above(fig, legend_entries(ax))
    return fig


def _draw(ax: Axes, result: Any) -> None:
    match result:
        case [NamedRun(), *_]:
            names, captions, runs = zip(*result, strict=True)
            draw_runs_with_settings(ax, runs, unused_styles(ax, names, captions))
        case [NamedBound(), *_]:
            draw_bounds(ax, tidy.bounds_table(result), [bound for _, bound in result])
        case Bound():
            xs, ys, _ = result.game.replay()
            draw_both_players(ax, result.game.X, result.game.Y, xs, ys)
            value = f"{worst_of(result.metric)} {result.lower:.4f}"
            ax.set_title(f"A worst case of {result.iterations} steps: {value}")
        case Solution():
            _draw_strategies(ax, tidy.solution_table(result))
            ax.set_title(f"Value {result.value:.6g}")
        case _:
            _draw_multipliers(ax, result)


def _draw_strategies(ax: Axes, table: pd.DataFrame) -> None:
    """A bar for each row of a solution's table, whose last column has the amounts."""
    amount = table.columns[-1]
    names: list[str] = []
    for k, (side, rows) in enumerate(table.groupby("player", sort=False)):
        label = f"{str(side).capitalize()}s"
        if len(rows) > MAX_BARS:
            played = rows[rows[amount] != 0]
            if "information_set" in rows:  # a tree's first sets are reached most often
                rows = played.head(MAX_BARS)
            else:
                rows = played.loc[played[amount].abs().nlargest(MAX_BARS).index.sort_values()]
            if len(rows) < len(played):
                label += f" ({len(rows)} of the {len(played):,} played)"
        positions = range(len(names), len(names) + len(rows))
        bars = ax.barh(positions, rows[amount], color=colour(k), label=label)
        ax.bar_label(bars, fmt="{:.3g}", padding=2, fontsize="small")
        for parts in rows.iloc[:, 1:-1].to_numpy():
            names.append(": ".join(plain(part, 32) for part in parts if pd.notna(part)))
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel=amount.capitalize(), ylim=(len(names) - 0.4, -0.6))
    ax.margins(x=0.08)
    ax.grid(False, axis="y")


def _draw_multipliers(ax: Axes, multipliers: pd.DataFrame) -> None:
    """A heat map of the multipliers, on a logarithmic scale."""
    import seaborn as sns  # it takes a second to load, and only this picture needs it

    weights = multipliers.to_numpy(float)
    largest = weights.max() if weights.max() > 0 else 1
    least = largest / 10**DECADES
    shown, scale = np.ma.masked_less(weights, least), LogNorm(least, largest)
    # PostScript would paint a transparent cell black.
    colours = sns.color_palette("mako_r", as_cmap=True).with_extremes(bad=ax.get_facecolor())
    image = ax.imshow(shown, colours, scale, interpolation="none")
    ax.figure.colorbar(image, ax=ax, label="Multiplier (smaller ones are blank)", shrink=0.8)
    for axis, points in (ax.xaxis, multipliers.columns), (ax.yaxis, multipliers.index):
        ticks = range(0, len(points), math.ceil(len(points) / MAX_TICKS))
        axis.set_ticks(ticks, [_as_formula(points[k]) for k in ticks])
    ax.set(xlabel="Other point $w$", ylabel=r"Projection $z = \Pi(v)$")
    ax.set_title(
        r"Weights of $\langle v - z, w - z \rangle \leq 0$, and on the diagonal of $\|z\|^2 \leq 1$"
    )
    ax.grid(False)


def _as_formula(point: str) -> str:
    """A label of the multipliers, such as x3 or y*, in Matplotlib's mathtext."""
    z = player(point)
    index = point.removeprefix(z)
    return f"${z}^*$" if index == "*" else f"${z}_{{{index}}}$"
