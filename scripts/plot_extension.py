import entries
import frames
import job
import legends

from altgda.model.stepping import cost
from altgda.report.plots.findings import FIGURES
from altgda.report.plots.style import save

bounds, methods = (
    frames.bounds(job.input.bounds),
    entries.methods(job.params.legend["methods"]),
)
bounds["products"] = [cost(methods[row.method], row.T).products for row in bounds.itertuples()]
fig = FIGURES[job.wildcards.finding](bounds, legends.looks())
save(fig, *job.outputs, preview=job.params.preview)
