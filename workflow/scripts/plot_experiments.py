import job
import drawing
import frames
import legends

from altgda.report.plots.experiments import methods_figure, stepsizes_figure

with job.running(snakemake), drawing.layout(snakemake):
    draw = stepsizes_figure if snakemake.wildcards.kind == "stepsizes" else methods_figure
    curves = frames.curves(snakemake.input.runs, every_iteration=True)
    legend = legends.of(snakemake)
    styles = legend.noting(frames.outputs(snakemake.input.runs))
    fig = draw(curves, styles, legend.measures, by_products=snakemake.params.by_products)
    drawing.save(fig, snakemake)
