import job

from altgda.equilibria.solution import solve
from altgda.formats import results
from altgda.formats.stored_games import stored_game
from altgda.report.summaries import solution_record

game = stored_game(job.input.game)
results.write(job.outputs[0], **solution_record(game, solve(game)))
