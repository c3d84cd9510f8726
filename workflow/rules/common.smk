import os
import shlex
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "workflow/lib"))

import locks
from build import Build
from catalogue import Catalogue
from settings import checked

from altgda.errors import InputError
from altgda.model.measures import AVERAGE
from altgda.model.methods import ALTGDA, SIMGDA

# Snakemake pastes this path into a cluster's commands as it is, which fails if it holds a space.
if os.path.exists(sys.executable):
    sys.executable = shlex.quote(sys.executable)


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
CATALOGUE = Catalogue(SETTINGS)
PAPERS = [ALTGDA.name, SIMGDA.name]
PREVIEW = SETTINGS["preview"]
ARTIFACTS = []  # what the default target builds; each stage adds its own
BUILD = Build(rules, workflow)
made_from, make = BUILD.made_from, BUILD.make


onstart:
    or_stop(locks.claim_folder)


onsuccess:
    BUILD.warn_if_overtaken()


wildcard_constraints:
    method=r"[\w+-]+",
    T=r"[1-9]\d*",


def tuned_searches(listed):
    """A method with `tune` runs with the values that are best at the longest horizon."""
    T = max(SETTINGS["worst_case"]["horizons"])
    return [f"{DATA}/searches/{each.method.name}_{T}.json" for each in listed if each.method.tune]


def if_papers_measure(section, files):
    """The paper's statements are about the gap of the average, so no other measure tests them."""
    return files if SETTINGS[section]["measure"] == AVERAGE.name else []


def figure(name):
    return [f"{FIGURES}/{name}.pdf", f"{FIGURES}/{name}.png"]
