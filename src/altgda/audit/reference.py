"""The reference: the copies of a build that are committed, and the list of their digests.

Paths are relative to the project's folder. The list is one that `sha256sum --check` reads.
"""

import hashlib
import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from altgda.errors import InputError
from altgda.formats.results import upgraded
from altgda.formats.storage import atomic, write_text

DATA, FIGURES = Path("data/reference"), Path("figures/reference")
SUMS = DATA / "SHA256SUMS"
KEPT = {".csv", ".json", ".md", ".tex", ".png"}
SWEPT = "distributions", "sizes", "methods", "stepsizes"  # the rows of experiments.csv


def copies(built: Iterable[str], part: str) -> dict[Path, Path]:
    """For each file of the reference's part, "" or "extensions", the file that it is a copy of."""
    files = [file for file in map(Path, built) if file.suffix in KEPT and _part(file) == part]
    # The floors' proofs are large, and stay in the build but for those of three horizons.
    small = (f for f in files if f.parent.name != "floors" or f.stem.endswith(("_5", "_12", "_27")))
    return {Path(file.parts[0], "reference", *file.parts[2:]): file for file in small}


def refuse_losses(built: Iterable[str], part: str, settings: dict[str, Any]) -> None:
    """A build replaces the reference only if it has all that the reference has."""
    if settings["run"] != "paper" or settings["preview"]:
        run = settings["run"] + " as a preview" * settings["preview"]
        raise InputError(f"Only the run `paper` at full size can be the reference, not {run}.")
    new = copies(built, part)
    lost = [f for f in _files() if _part(f) == part and f.suffix in KEPT and f not in new]
    with suppress(OSError, ValueError, TypeError, KeyError):  # then there is nothing sound to lose
        old, runs = upgraded(_config())["experiments"], settings["experiments"]
        if not part and any(set(old[key]) - set(runs[key]) for key in SWEPT):
            lost += filter(Path.exists, [DATA / "experiments.csv"])
    if lost:
        others = f" and {len(lost) - 1} more files" * (len(lost) > 1)
        raise InputError(
            f"This build has less than the reference, which would lose {lost[0]}{others}, wholly "
            "or in part. Build with the reference's settings, or first delete what is to go."
        )


def renew(built: Iterable[str], part: str) -> None:
    new = copies(built, part)
    for copy, file in new.items():
        with atomic(copy) as scratch:
            shutil.copyfile(file, scratch)
    sums = _listed() if SUMS.exists() else {file: _sha256(file) for file in _files()}
    sums = {f: s for f, s in sums.items() if _part(f) != part or f.exists()}
    sums |= {file: _sha256(file) for file in new}
    write_text(SUMS, "".join(f"{sums[file]}  {file}\n" for file in sorted(sums)))


def is_here() -> bool:
    """A folder made by `altgda paper` has no reference of its own until it saves one."""
    return any(_part(file) == "" for file in _files())


def alterations() -> Iterator[str]:
    """How the files differ from those that were saved."""
    if SUMS.exists():
        sums = _listed()
        for file in sorted({*sums, *_files()}):
            if not file.is_file():
                yield f"{file}: missing"
            elif sums.get(file) != _sha256(file):
                yield f"{file}: not as it was saved, by {SUMS}"
    elif unlisted() and _is_from_a_release_that_lists():
        yield f"{SUMS}: missing, so nothing vouches for {FIGURES}"


def unlisted() -> list[Path]:
    """The saved figures and LaTeX files, if there is no list by which to check them."""
    return [] if SUMS.exists() else [file for file in _files() if file.is_relative_to(FIGURES)]


def _is_from_a_release_that_lists() -> bool:
    try:
        return upgraded(_config()) == _config()
    except (OSError, ValueError, TypeError):
        return False


def _config() -> dict[str, Any]:
    return json.loads((DATA / "config.json").read_bytes())


def _files() -> list[Path]:
    found = [*DATA.rglob("[!.]*"), *FIGURES.rglob("[!.]*")]
    return sorted(file for file in found if file.is_file() and file != SUMS)


def _part(file: Path) -> str:
    """The extensions have a target of their own, and users' games belong to neither."""
    return next((name for name in ("extensions", "games") if file.parts[2:3] == (name,)), "")


def _listed() -> dict[Path, str]:
    lines = (line.partition("  ") for line in SUMS.read_text(errors="replace").splitlines())
    return {Path(file): digest for digest, _, file in lines if file}


def _sha256(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
