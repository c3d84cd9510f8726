import frames
import job
import legends

from altgda.report.plots.experiments import methods_figure, stepsizes_figure
from altgda.report.plots.style import save

draw = stepsizes_figure if job.wildcards.kind == "stepsizes" else methods_figure
curves = frames.curves(job.input.runs, every_iteration=True)
fig = draw(curves, legends.looks(), legends.measure())
save(fig, *job.outputs, preview=job.params.preview)
