import job

from altgda.equilibria.solution import solve
from altgda.formats import results
from altgda.report.summaries import solution_record

game = results.stored_game(job.input.game)
results.write(job.outputs[0], **solution_record(game, solve(game)))
