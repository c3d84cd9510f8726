import job
import drawing
import frames
import legends

from altgda.report.plots.experiments import poker_figure

with job.running(snakemake), drawing.layout(snakemake):
    fig = poker_figure(frames.curves(snakemake.input.runs), legends.of(snakemake).styles)
    drawing.save(fig, snakemake)
