"""The command that builds the paper, from a checkout or from an installed package."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from altgda.errors import InputError
from altgda.storage import write_text

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package. A checkout has it at the top.
WORKFLOW = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


def paper(
    context: Context,
    quick: Annotated[bool, Option("--quick", help="Build a small preview instead.")] = False,
) -> None:
    """Build the paper's figures and tables in DIR (by default, here).

    Editable settings go in DIR/config and cluster settings in DIR/profiles, unless they are there
    already. Whatever follows DIR goes to Snakemake, which runs in DIR: targets, --cores 2, ...
    """
    options = list(context.args)
    folder = Path(options.pop(0) if options and not options[0].startswith("-") else ".")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder first, and any targets after it.")
    for name in "config/config.yaml", "config/quick.yaml", "profiles/slurm/config.yaml":
        if not os.path.lexists(folder / name):
            write_text(folder / name, (WORKFLOW / name).read_text(encoding="utf-8"))

    if quick:  # Snakemake keeps only the last --configfile, so the user's files join ours.
        options = [part for option in options for part in _split(option)]
        flags = [i for i, option in enumerate(options) if option == "--configfile"]
        if not flags:
            options.append("--configfile")
        options.insert(flags[-1] + 1 if flags else len(options), "config/quick.yaml")
    os.chdir(folder)
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    os.execv(sys.executable, [*snakemake, *options])


def _split(option: str) -> list[str]:
    flag, *value = option.split("=", 1)
    return ["--configfile", *value] if flag in ("--configfile", "--configfiles") else [option]
