import job
import drawing
import legends
import stored_runs

from altgda.report.plots.run_curves import games_figure

with job.running(snakemake), drawing.layout(snakemake):
    params, legend = snakemake.params, legends.of(snakemake)
    games = stored_runs.by_game(snakemake.input.runs, legend.methods)
    styles = legend.noting(stored_runs.outputs(games))
    fig = games_figure(games, styles, params.titles, by_products=params.by_products)
    drawing.save(fig, snakemake)
