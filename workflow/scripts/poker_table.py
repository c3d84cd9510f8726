import job
import frames

with job.running(snakemake):
    frames.write_csv(snakemake.output[0], frames.curves(snakemake.input.runs))
