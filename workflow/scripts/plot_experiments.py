import job
import frames
import legends

from altgda.report.plots.experiments import methods_figure, stepsizes_figure
from altgda.report.plots.style import save

with job.running(snakemake):
    draw = stepsizes_figure if snakemake.wildcards.kind == "stepsizes" else methods_figure
    curves = frames.curves(snakemake.input.runs, every_iteration=True)
    styles = legends.styles(snakemake, frames.outputs(snakemake.input.runs))
    fig = draw(curves, styles, dict.fromkeys(styles, legends.measure(snakemake)))
    save(fig, *snakemake.output, preview=snakemake.params.preview)
