import job
import own_games

from altgda.solving.reports import solution_record
from altgda.solving.solution import solve

job.start(snakemake)
game = own_games.game(snakemake.input[0])
job.write(snakemake.output[0], **solution_record(game, solve(game)))
