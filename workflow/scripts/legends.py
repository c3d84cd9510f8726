"""The methods, their styles and the measure, from the `legend` parameter of a rule that draws."""

from collections.abc import Mapping
from typing import Any

import entries

from altgda.model.measures import MEASURES, Measure
from altgda.model.method import Method
from altgda.report import names


def methods(snakemake: Any) -> dict[str, Method]:
    return entries.methods(snakemake.params.legend["methods"], snakemake.input.get("tuned", []))


def styles(snakemake: Any, outputs: Mapping[str, str] | None = None) -> dict[str, names.Style]:
    """A caption ends in the words for its method's output, if `outputs` has any."""
    indices = snakemake.params.legend["style_indices"]
    found = names.styles(methods(snakemake), {n: {"style_index": k} for n, k in indices.items()})
    for name, words in (outputs or {}).items():
        if words:
            found[name] = found[name]._replace(caption=f"{found[name].caption}, {words}")
    return found


def measure(snakemake: Any) -> Measure:
    return MEASURES[snakemake.params.legend["measure"]]
