import job
import drawing
import frames
import legends

from altgda.model.stepping import cost
from altgda.report.plots.findings import FIGURES

with job.running(snakemake), drawing.layout(snakemake):
    bounds, legend = frames.bounds(snakemake.input.bounds), legends.of(snakemake)
    bounds["products"] = [
        cost(legend.methods[row.method], row.T).products for row in bounds.itertuples()
    ]
    fig = FIGURES[snakemake.wildcards.finding](bounds, legend.styles)
    drawing.save(fig, snakemake)
