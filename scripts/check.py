from pathlib import Path

import job

from altgda.audit import reference
from altgda.audit.comparison import Audit
from altgda.errors import SolverError
from altgda.model.naming import configured

ROOT = Path(__file__).parents[1]

data, files = Path(job.params.data), job.params.files


def require_no(faults: list[str]) -> None:
    if faults:
        raise SolverError("\n  ".join([f"{data} fails {len(faults)} of its checks:", *faults]))


file_faults = [*files["faults"], *reference.alterations()]
if reference.is_here():
    known = reference.DATA
else:
    known = ROOT / reference.DATA
    file_faults += reference.packaged_alterations(ROOT)
require_no(file_faults)

methods = {name: configured(entry) for name, entry in job.params.methods.items()}
audit = Audit(data, methods, reference=known, published=ROOT / "data/published")
require_no(audit.faults)

if others := [*files["others"], *map(str, reference.unlisted())]:
    job.log.info("not checked: %s", others)
    job.warn(
        f"The check does not vouch for {len(others)} files that this build did not make, or that "
        f"are out of date: {', '.join(others[:3])}. Its log lists them all."
    )
passed = f"{data} passes: {audit.summary} {files['sound']} files are as they were built."
job.log.info(passed)
print(passed)
