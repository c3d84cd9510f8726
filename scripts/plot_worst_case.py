import frames
import job
import legends

from altgda.report.plots.style import save
from altgda.report.plots.worst_cases import worst_case_figure

tables = frames.tables(job.input.searches)
fig = worst_case_figure(tables, legends.looks(), legends.measure())
save(fig, *job.outputs, preview=job.params.preview)
