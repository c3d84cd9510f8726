from dataclasses import replace

import job
import entries
import running
import stored_runs

from altgda.dynamics.comparison import traced
from altgda.workflow import game_functions

with job.running(snakemake):
    game = game_functions.read(snakemake.input.game)
    method = entries.method(snakemake.params.method, snakemake.input.tuned)
    if method.suits(game):
        run = running.play(game, method, snakemake, iterations=snakemake.params.iterations)
        if game.is_matrix_game and game.payoffs.shape == (3, 3):
            xs, ys = traced(game, method, run)
            run = replace(run, xs=xs, ys=ys)
        stored_runs.write(snakemake.output[0], run)
    else:
        name = snakemake.wildcards.game
        job.warn(f"{name}: {method.name} is not defined on its sets, and is left out.")
        stored_runs.leave_out(snakemake.output[0])
