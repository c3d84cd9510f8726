import os
import shlex
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "workflow/lib"))

# Snakemake pastes this path into shell commands as it is, which fails if it holds a space.
if os.path.exists(sys.executable):
    sys.executable = shlex.quote(sys.executable)

import locks
from settings import checked, method_files, slug
from sources import fingerprint

from altgda.errors import InputError


configfile: str(ROOT / "config/config.yaml")


# In a folder made by `altgda paper`, the user's copy goes on top of the packaged defaults.
if Path("config/config.yaml").is_file() and not ROOT.samefile("."):

    configfile: "config/config.yaml"


def or_stop(function, *arguments):
    """Show bad input as a message, without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"error: {error}")


SETTINGS = or_stop(checked, config)
DATA, FIGURES, LOGS = (f"{folder}/{SETTINGS['run']}" for folder in ("data", "figures", "logs"))
PREVIEW = SETTINGS["preview"]
ARTIFACTS = []  # what the default target builds; each stage adds its own


onstart:
    or_stop(locks.claim_folder)


wildcard_constraints:
    method=r"[\w+-]+",
    T=r"[1-9]\d*",


def figure(name, caption, category, **labels):
    """A figure's two files. The report shows the PNG."""
    stem = f"{FIGURES}/{name}"
    shown = report(f"{stem}.png", f"../report/{caption}.rst", category=category, labels=labels)
    return [f"{stem}.pdf", shown]
