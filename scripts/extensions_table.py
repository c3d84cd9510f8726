import frames
import job

bounds = frames.bounds(job.input.bounds).sort_values(["kind", "method", "T"])
frames.write_csv(job.outputs[0], frames.with_tuned(bounds, ["kind", "method", *frames.BOUND]))
