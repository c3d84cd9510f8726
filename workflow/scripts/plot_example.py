import job
import drawing

from altgda.formats import results
from altgda.report.plots.trajectories import evolution_figure, trajectory_figure

with job.running(snakemake), drawing.layout(snakemake):
    run, snapshots = results.read(snakemake.input.run), snakemake.params.snapshots
    fig = evolution_figure(run, snapshots) if snapshots else trajectory_figure(run)
    drawing.save(fig, snakemake)
