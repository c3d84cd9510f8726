import frames
import job
import pandas as pd

bounds = frames.bounds(job.input.searches)
samples = pd.DataFrame(
    [(row.T, *sample) for row in bounds.itertuples() for sample in row.samples],
    columns=["T", "stepsize", "value", "slope", *bounds["tuned"][0]],
)
frames.write_csv(job.output.table, frames.table(bounds))
frames.write_csv(job.output.samples, samples.round({"value": 8, "slope": 5}))
