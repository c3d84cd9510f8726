import job
import frames
import legends
import stored_runs

from altgda.formats.storage import write_text
from altgda.report import latex_tables, tidy
from altgda.report.names import as_cell

with job.running(snakemake):
    params, legend = snakemake.params, legends.of(snakemake)
    games = stored_runs.by_game(snakemake.input.runs, legend.methods)
    table, styles = tidy.games_table(games), legend.noting(stored_runs.outputs(games))
    frames.write_csv(snakemake.output.csv, table.assign(method=table["method"].map(as_cell)))
    text = latex_tables.comparison_table(
        table, styles, legend.measures, params.titles, width=params.width, preview=params.preview
    )
    write_text(snakemake.output.latex, text)
