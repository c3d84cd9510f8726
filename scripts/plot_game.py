import job
import legends
import numpy as np
import stored_runs

from altgda.errors import InputError
from altgda.formats import results
from altgda.formats.stored_games import stored_game
from altgda.report.plots.comparison import comparison_figure, ternary_figure
from altgda.report.plots.style import save
from altgda.report.summaries import curves_table

name, files = job.wildcards.game, job.input
runs, looks = stored_runs.read(files.runs), legends.looks()
method, first = next(iter(runs.items()))
if job.wildcards.kind == "curves":
    fig = comparison_figure(curves_table(runs), name, looks, legends.measure())
elif first.xs is None or first.ys is None:
    raise InputError(
        f"config, games.{name}.trajectory: only a 3 × 3 table has one. Remove the key."
    )
else:
    game, solution = stored_game(files.game), results.read(files.solution)
    stars = np.array([solution["column_strategy"], solution["row_strategy"]])
    fig = ternary_figure(game, looks[method].caption, first.xs, first.ys, *stars)
save(fig, *job.outputs, preview=job.params.preview)
