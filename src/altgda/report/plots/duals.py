"""The multipliers of a proof, as a map."""

import math

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

DECADES = 4  # an interior-point method leaves a trace of weight on every inequality
LABELS = 30  # along an axis


def multipliers_map(ax: Axes, multipliers: pd.DataFrame) -> None:
    weights = multipliers.to_numpy(float)
    top = weights.max() if weights.max() > 0 else 1
    least = top / 10**DECADES
    shown, scale = np.ma.masked_less(weights, least), LogNorm(least, top)
    image = ax.imshow(shown, sns.color_palette("mako_r", as_cmap=True), scale, interpolation="none")
    ax.figure.colorbar(image, ax=ax, label="Multiplier (smaller ones are blank)", shrink=0.8)
    for axis, points in (ax.xaxis, multipliers.columns), (ax.yaxis, multipliers.index):
        places = range(0, len(points), math.ceil(len(points) / LABELS))
        axis.set_ticks(places, [_symbol(points[k]) for k in places])
    ax.set(xlabel="Other point $w$", ylabel=r"Projection $z = \Pi(v)$")
    ax.set_title(
        r"Weights of $\langle v - z, w - z \rangle \leq 0$, and on the diagonal of $\|z\|^2 \leq 1$"
    )
    ax.grid(False)


def _symbol(point: str) -> str:
    player, index = point[0], point[1:]
    return f"${player}^*$" if index == "*" else f"${player}_{{{index}}}$"
