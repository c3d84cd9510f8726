import job
import frames
import pandas as pd

with job.running(snakemake):
    bounds = frames.bounds(snakemake.input.searches)
    samples = pd.DataFrame(
        [(row.T, *sample) for row in bounds.itertuples() for sample in row.samples],
        columns=["T", "stepsize", "value", "slope", *bounds["tuned"][0]],
    )
    frames.write_csv(snakemake.output.table, frames.table(bounds))
    frames.write_csv(snakemake.output.samples, samples.round({"value": 8, "slope": 5}))
