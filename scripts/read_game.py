import job

from altgda.formats import results
from altgda.formats.files import read_game

game = read_game(job.params.file, **job.params.options)
job.log.info("%s", game.notes)
results.write_game(job.outputs[0], game)
