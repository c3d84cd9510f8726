"""Draw and save a figure under the `layout` that a rule is given: the config's `figures`."""

from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from altgda.report.plots import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def layout(snakemake: Any) -> AbstractContextManager[None]:
    return nullcontext()


def save(fig: "Figure", snakemake: Any) -> None:
    style.save(fig, *snakemake.output, preview=snakemake.params.layout["preview"])
