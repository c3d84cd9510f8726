from dataclasses import replace

import entries
import job
import stored_runs

from altgda.dynamics.comparison import DEFAULT_METHODS, compare, traced
from altgda.formats.stored_games import stored_game

game = stored_game(job.input.game)
method = entries.method(job.params.method, job.input.tuned)
if method.suits(game) or method.name not in DEFAULT_METHODS:
    (run,) = compare(game, method, **job.params.options).values()
    if game.is_table and game.payoffs.shape == (3, 3):
        xs, ys = traced(game, method, run)
        run = replace(run, xs=xs, ys=ys)
    stored_runs.write(job.outputs[0], run)
else:
    job.warn(f"{job.wildcards.game}: {method.name} is not defined on its sets, and is left out.")
    stored_runs.leave_out(job.outputs[0])
