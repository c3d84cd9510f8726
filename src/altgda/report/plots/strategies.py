"""Both players' strategies, as bars."""

import pandas as pd
from matplotlib.axes import Axes

from altgda.report.plots.style import COLOURS, plain

BARS = 20  # for each player


def strategy_bars(ax: Axes, choices: pd.DataFrame) -> None:
    """`choices` has a player, perhaps an information set, a strategy, and last its amount."""
    amount = choices.columns[-1]
    names: list[str] = []
    for (player, own), colour in zip(choices.groupby("player", sort=False), COLOURS, strict=False):
        label, played = f"{str(player).capitalize()}s", own[own[amount] != 0]
        if len(own) > BARS:
            # A tree's first sets are met most often, and a table's largest entries matter most.
            on_a_tree = "information_set" in own
            kept = played.index[:BARS] if on_a_tree else played[amount].abs().nlargest(BARS).index
            own = played.loc[kept.sort_values()]
            label += f" ({len(own)} of the {len(played):,} played)" * (len(own) < len(played))
        places = range(len(names), len(names) + len(own))
        bars = ax.barh(places, own[amount], color=colour, label=label)
        ax.bar_label(bars, fmt="{:.3g}", padding=2, fontsize="small")
        parts = own.iloc[:, 1:-1].to_numpy()
        names += [": ".join(plain(part, 32) for part in row if pd.notna(part)) for row in parts]
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel=amount.capitalize(), ylim=(len(names) - 0.4, -0.6))
    ax.margins(x=0.08)
    ax.grid(False, axis="y")
