from pathlib import Path

import frames
import job

from altgda.formats import results
from altgda.formats.storage import write_text
from altgda.paper.claims import empirical
from altgda.paper.claims.claim import Claim
from altgda.paper.claims.ledger import to_frame
from altgda.report import ledger as page

files, preview = job.input, job.params.preview
theory = [Claim(**row) for row in results.read(files.theory)["claims"]]
observed = empirical.check(
    frames.curves(files.runs),
    {Path(file).stem: results.read(file) for file in files.examples},
    frames.tables(files.searches),
    frames.published(job.params.published),
)
ledger = to_frame(theory + observed)
frames.write_csv(job.output.table, ledger)
write_text(job.output.markdown, page.markdown(ledger, preview=preview))
write_text(job.output.html, page.html(ledger, preview=preview))
