import frames
import job
import own_games

from altgda.solving import guarantees, reports
from altgda.storage import write_text

job.start(snakemake)
game, runs = own_games.game(snakemake.input.game), own_games.runs(snakemake.input.runs)
curves, warnings = reports.curves_table(runs), guarantees.stall_warnings(game, runs)
lines = [*reports.what_was_read(game, snakemake.wildcards.game), guarantees.origin(game), ""]
lines += [reports.summary_text(curves), "", *guarantees.guarantees(game, runs), *warnings, ""]
for warning in warnings:
    job.warn(f"{snakemake.wildcards.game}: {warning}")
frames.write_csv(snakemake.output.curves, curves)
write_text(snakemake.output.summary, "\n".join(lines))
