import json
import platform
import re
from importlib.metadata import version
from pathlib import Path

import job

from altgda.formats import results
from altgda.formats.storage import write_text
from altgda.report import pages

PACKAGES = "altgda snakemake numpy scipy numba cvxpy pandas matplotlib mpltern seaborn"

settings = job.params.settings
versions = {"python": platform.python_version(), "machine": platform.machine()}
versions |= {package: version(package) for package in PACKAGES.split()}
seconds: dict[str, list[float]] = {}
for log in sorted(Path(job.log_file).parent.rglob("*.log")):
    if took := re.search(r"(\w+) took ([\d.]+) s$", log.read_text(errors="replace")):
        seconds.setdefault(took[1], []).append(float(took[2]))

write_text(job.output.settings, json.dumps(settings, indent=1) + "\n")
write_text(job.output.html, pages.build_record(versions, seconds, settings))
results.write(job.output.record, versions=versions, seconds=seconds)
