"""Where the workflow's own files are, and where a build keeps its notes on a result."""

from pathlib import Path

from altgda.errors import InputError

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package. A checkout has it at the top.
ROOT = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
SCRIPTS = ROOT / "workflow/scripts"
RESULTS = "data", "figures"  # each has a folder for each run
NOTES = "records", "stamps"  # folders in data/<run>/


def snakefile() -> str:
    """The path of the paper's Snakefile, for a `module` in a Snakemake workflow of your own."""
    return str(ROOT / "workflow/Snakefile")


def note_on(result: str, kind: str) -> str:
    """The `records` note on figures/paper/a.png is data/paper/records/figures/a.png."""
    top, _, rest = result.partition("/")
    run, _, name = rest.partition("/")
    if top not in RESULTS or not name:
        raise InputError(
            f"{result} is outside data/<run>/ and figures/<run>/, where altgda's rules must write. "
            "To keep two builds apart, give each a `run` name in place of a `prefix`."
        )
    return f"data/{run}/{kind}/{top}/{name}"
