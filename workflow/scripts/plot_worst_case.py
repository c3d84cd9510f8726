import job
import frames
import legends

from altgda.report.plots.style import save
from altgda.report.plots.worst_cases import worst_case_figure

with job.running(snakemake):
    tables = frames.tables(snakemake.input.searches)
    styles = legends.styles(snakemake, frames.outputs(snakemake.input.searches))
    fig = worst_case_figure(tables, styles, dict.fromkeys(styles, legends.measure(snakemake)))
    save(fig, *snakemake.output, preview=snakemake.params.preview)
