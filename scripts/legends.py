"""What a rule that draws is told of its methods and its measure."""

import entries
import job

from altgda.model.measures import MEASURES, Measure
from altgda.report import names


def looks() -> dict[str, names.Look]:
    legend = job.params.legend
    methods = entries.methods(legend["methods"], getattr(job.input, "tuned", []))
    return names.looks(methods, legend["slots"])


def measure() -> Measure:
    return MEASURES[job.params.legend["measure"]]
