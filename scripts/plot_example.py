import job

from altgda.formats import results
from altgda.report.plots.style import save
from altgda.report.plots.trajectories import evolution_figure, trajectory_figure

run, snapshots = results.read(job.input.run), job.params.snapshots
fig = evolution_figure(run, snapshots) if snapshots else trajectory_figure(run)
save(fig, *job.outputs, preview=job.params.preview)
