import job
import drawing
import legends
import numpy as np
import stored_runs

from altgda.errors import InputError
from altgda.formats import results
from altgda.report.latex import as_text
from altgda.report.plots.run_curves import comparison_figure
from altgda.report.plots.trajectories import ternary_figure
from altgda.workflow import game_functions

with job.running(snakemake), drawing.layout(snakemake):
    name, files, params = snakemake.wildcards.game, snakemake.input, snakemake.params
    legend = legends.of(snakemake)
    runs = stored_runs.read(files.runs, legend.methods)
    method, first = next(iter(runs.items()))
    if snakemake.wildcards.kind == "curves":
        styles = legend.noting(stored_runs.outputs({name: runs}))
        fig = comparison_figure(runs, styles, params.titles[name], by_products=params.by_products)
    elif first.xs is None or first.ys is None:
        raise InputError(
            f"config, games.{name}.trajectory: only a 3 × 3 table has one. Remove the key."
        )
    else:
        game, solution = game_functions.read(files.game), results.read(files.solution)
        equilibrium = np.array([solution["column_strategy"], solution["row_strategy"]])
        caption = as_text(legend.styles[method])
        fig = ternary_figure(game, caption, first.xs, first.ys, *equilibrium)
    drawing.save(fig, snakemake)
