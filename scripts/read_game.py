import job

from altgda.formats.files import read_game
from altgda.formats.stored_games import write_game

game = read_game(job.params.file, **job.params.options)
job.log.info("%s", game.notes)
write_game(job.outputs[0], game)
