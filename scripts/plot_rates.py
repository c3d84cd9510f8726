import frames
import job
import numpy as np

from altgda.report.plots.rates import rates_figure
from altgda.report.plots.style import save

rows = frames.bounds(job.input.searches).itertuples()
fig = rates_figure({row.T: np.array(row.samples)[:, :2] for row in rows})
save(fig, *job.outputs, preview=job.params.preview)
