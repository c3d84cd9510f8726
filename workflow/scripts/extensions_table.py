import job
import frames

with job.running(snakemake):
    bounds = frames.bounds(snakemake.input.bounds).sort_values(["kind", "method", "T"])
    frames.write_csv(
        snakemake.output[0], frames.with_tuned(bounds, ["kind", "method", *frames.BOUND])
    )
