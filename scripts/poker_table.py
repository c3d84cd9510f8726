import frames
import job

frames.write_csv(job.outputs[0], frames.curves(job.input.runs))
