import frames
import job
import legends

from altgda.formats.storage import write_text
from altgda.report.latex import worst_case_table

bounds, (look,) = frames.bounds(job.input.searches), legends.looks().values()
text = worst_case_table(
    frames.table(bounds),
    look.caption,
    legends.measure(),
    covers=list(bounds["covers"].dropna()),
    preview=job.params.preview,
)
write_text(job.outputs[0], text)
