import job
import frames
import legends

from altgda.formats.storage import write_text
from altgda.report.latex_tables import worst_case_table

with job.running(snakemake):
    files, legend = snakemake.input.searches, legends.of(snakemake)
    bounds, ((name, style),) = frames.bounds(files), legend.styles.items()
    text = worst_case_table(
        frames.table(bounds),
        style,
        legend.measures[name],
        slug=snakemake.wildcards.method,
        output=frames.outputs(files).get(name, ""),
        covers=list(bounds["covers"].dropna()),
        width=snakemake.params.width,
        preview=snakemake.params.preview,
    )
    write_text(snakemake.output[0], text)
