import frames
import job

from altgda.plots.findings import FIGURES
from altgda.plots.style import save

job.start(snakemake)
fig = FIGURES[snakemake.wildcards.finding](frames.bounds(snakemake.input))
save(fig, *snakemake.output, preview=snakemake.params.preview)
