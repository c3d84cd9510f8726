import frames
import job
import legends

from altgda.report.plots.poker import poker_figure
from altgda.report.plots.style import save

fig = poker_figure(frames.curves(job.input.runs), legends.looks())
save(fig, *job.outputs, preview=job.params.preview)
