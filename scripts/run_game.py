from dataclasses import asdict

import job
import numpy as np
import own_games

from altgda.dynamics.comparison import compare, traced

job.start(snakemake)
game, params = own_games.game(snakemake.input[0]), snakemake.params
(run,) = compare(
    game, params.method, iterations=params.iterations, stepsize=params.stepsize
).values()
fields = asdict(run)
if game.payoffs.shape == (3, 3):
    fields["xs"], fields["ys"] = traced(game, params.method, run)
job.write(snakemake.output[0], **{key: np.asarray(value).tolist() for key, value in fields.items()})
