import job

from altgda.formats.files import read_file
from altgda.formats.options import as_config_keys, as_options
from altgda.formats.stored_games import write_game
from altgda.workflow import game_functions
from altgda.workflow.records import values_of_type

with job.running(snakemake):
    keys = dict(snakemake.params.source)
    if "function" in keys:
        parameters = keys.get("parameters", {})
        for text in values_of_type(parameters, str):
            job.tracker.add_named(text)
        game_functions.write(snakemake.output[0], keys["function"], parameters)
    else:
        file, rows_minimise = keys.pop("file"), keys.pop("rows_minimise", False)
        game = read_file(file, as_options(**keys, spelling=as_config_keys), rows_minimise)
        job.log.info("%s", game.notes)
        write_game(snakemake.output[0], game)
