import subprocess
import sys
from pathlib import Path

import job

from altgda.formats.storage import atomic

SNAKEFILE = str(Path(__file__).parents[1] / "Snakefile")

with atomic(job.outputs[0]) as scratch:
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE]
    command += ["--configfile", job.input.settings, "--report", str(scratch)]
    done = subprocess.run(command, capture_output=True, text=True)
    job.log.info(done.stdout + done.stderr)
    done.check_returncode()
