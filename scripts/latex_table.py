import frames
import job

from altgda.plots.latex import worst_case_table
from altgda.plots.names import TITLES
from altgda.storage import write_text

job.start(snakemake)
((method, table),) = frames.tables(snakemake.input).items()
text = worst_case_table(table, TITLES.get(method, method), preview=snakemake.params.preview)
write_text(snakemake.output[0], text)
