import job
import drawing
import frames
import numpy as np

from altgda.report.plots.findings import rates_figure

with job.running(snakemake), drawing.layout(snakemake):
    rows = frames.bounds(snakemake.input.searches).itertuples()
    fig = rates_figure({row.T: np.array(row.samples)[:, :2] for row in rows})
    drawing.save(fig, snakemake)
