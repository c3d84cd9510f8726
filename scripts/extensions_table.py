import frames
import job

job.start(snakemake)
bounds = frames.bounds(snakemake.input).sort_values(["kind", "method", "T"])
frames.write_csv(snakemake.output[0], bounds[["kind", "method", *frames.BOUND]])
