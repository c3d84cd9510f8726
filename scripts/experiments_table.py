import frames
import job

job.start(snakemake)
curves = frames.curves(snakemake.input)
last = curves[curves["iteration"] == curves["iteration"].max()].drop(columns="iteration")
frames.write_csv(snakemake.output[0], last)
