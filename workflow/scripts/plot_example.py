import job

from altgda.formats import results
from altgda.report.plots.style import save
from altgda.report.plots.trajectories import evolution_figure, trajectory_figure

with job.running(snakemake):
    run, snapshots = results.read(snakemake.input.run), snakemake.params.snapshots
    fig = evolution_figure(run, snapshots) if snapshots else trajectory_figure(run)
    save(fig, *snakemake.output, preview=snakemake.params.preview)
