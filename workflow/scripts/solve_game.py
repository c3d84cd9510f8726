import job

from altgda.equilibria.solve import solve
from altgda.formats import results
from altgda.report.printouts import solution_record
from altgda.workflow import game_functions

with job.running(snakemake):
    game = game_functions.read(snakemake.input.game)
    results.write(snakemake.output[0], **solution_record(game, solve(game)))
