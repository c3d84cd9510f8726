"""Draw and save a figure under the `layout` that a rule is given: the config's `figures`."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from altgda.report.plots import style
from altgda.report.plots.page import page_layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def layout(snakemake: Any) -> AbstractContextManager[None]:
    return page_layout(snakemake.params.layout["width"], snakemake.params.layout["style"])


def save(fig: "Figure", snakemake: Any) -> None:
    style.save(fig, *snakemake.output, preview=snakemake.params.layout["preview"])
