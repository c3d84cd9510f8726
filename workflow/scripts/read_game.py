import job

from altgda.formats.files import read_game
from altgda.formats.stored_games import write_game

with job.running(snakemake):
    game = read_game(snakemake.params.file, **snakemake.params.options)
    job.log.info("%s", game.notes)
    write_game(snakemake.output[0], game)
