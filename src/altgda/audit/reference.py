"""The reference: the copies of a build that are committed, and the list of their digests.

Paths are relative to the project's folder. The list is one that `sha256sum --check` reads.
"""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from altgda.audit.digests import sha256
from altgda.errors import InputError
from altgda.formats.results import upgraded
from altgda.formats.storage import atomic, write_text

DATA, FIGURES = Path("data/reference"), Path("figures/reference")
SUMS = DATA / "SHA256SUMS"
KEPT = {".csv", ".json", ".md", ".tex", ".png"}
KEPT_FLOORS = "_5", "_12", "_27"  # their proofs are large, so the other horizons' stay in the build
PAPER, EXTENSIONS = "paper", "extensions"  # the two parts, each with a target of its own


def copies(built: Iterable[str], part: str) -> dict[Path, Path]:
    """For each file of a part of the reference, the file that it is a copy of."""
    files = [file for file in map(Path, built) if file.suffix in KEPT and _part(file) == part]
    kept = (f for f in files if f.parent.name != "floors" or f.stem.endswith(KEPT_FLOORS))
    return {Path(file.parts[0], "reference", *file.parts[2:]): file for file in kept}


def refuse_losses(built: Iterable[str], part: str, settings: dict[str, Any]) -> None:
    """A build replaces the reference only if it has all that the reference has."""
    if settings["run"] != "paper" or settings["preview"]:
        run = f"{settings['run']} as a preview" if settings["preview"] else settings["run"]
        raise InputError(f"Only the run `paper` at full size can be the reference, not {run}.")
    new = copies(built, part)
    lost = [f for f in _files() if _part(f) == part and f.suffix in KEPT and f not in new]
    with suppress(OSError, ValueError, TypeError, KeyError):  # then there is nothing sound to lose
        if part == PAPER and _has_more(upgraded(_config())["experiments"], settings["experiments"]):
            lost += filter(Path.exists, [DATA / "experiments.csv"])
    if lost:
        others = f" and {len(lost) - 1} more files" if len(lost) > 1 else ""
        raise InputError(
            f"This build has less than the reference, which would lose {lost[0]}{others}, wholly "
            "or in part. Build with the reference's settings, or first delete what is to go."
        )


def renew(built: Iterable[str], part: str) -> None:
    new, sums = copies(built, part), _listed()
    if not sums and _is_from_the_first_release():
        sums = {file: sha256(file) for file in _files()}
    for copy, file in new.items():
        with atomic(copy) as scratch:
            shutil.copyfile(file, scratch)
    sums = {f: s for f, s in sums.items() if _part(f) != part or f.exists()}
    sums |= {file: sha256(file) for file in new}
    write_text(SUMS, "".join(f"{sums[file]}  {file}\n" for file in sorted(sums)))


def is_here() -> bool:
    """A folder made by `altgda paper` has no reference of its own until it saves one."""
    return any(_part(file) == PAPER for file in _files())


def alterations() -> Iterator[str]:
    """How the files differ from those that were saved."""
    if SUMS.exists():
        sums = _listed()
        for file in sorted({*sums, *_files()}):
            if not file.is_file():
                yield f"{file}: missing"
            elif sums.get(file) != sha256(file):
                yield f"{file}: not as it was saved, by {SUMS}"
    elif unlisted() and (DATA / "config.json").exists() and not _is_from_the_first_release():
        yield f"{SUMS}: missing, so nothing vouches for {FIGURES}"


def packaged_alterations(root: Path) -> Iterator[str]:
    """The package has only the tables of the reference, which are all that it is used for."""
    for file, digest in _listed(root).items():
        if file.suffix == ".csv" and (root / file).exists() and sha256(root / file) != digest:
            yield f"{root / file}: not as it was saved"


def unlisted() -> list[Path]:
    """The saved figures and LaTeX files, if there is no list by which to check them."""
    return [] if SUMS.exists() else [file for file in _files() if file.is_relative_to(FIGURES)]


def _is_from_the_first_release() -> bool:
    """That one wrote no list of digests, and its settings had no `methods`."""
    try:
        return "run" in _config() and "methods" not in _config()
    except (OSError, ValueError, TypeError):
        return False


def _has_more(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether the old experiments have a run that the new ones lack, or make shorter."""
    lists = "distributions", "sizes", "methods", "stepsizes"
    fewer = any(set(old[key]) - set(new[key]) for key in lists)
    shorter = any(old[key] > new[key] for key in ("starts", "iterations"))
    return fewer or shorter or old["stepsize"] != new["stepsize"]


def _config() -> dict[str, Any]:
    return json.loads((DATA / "config.json").read_bytes())


def _files() -> list[Path]:
    found = [*DATA.rglob("[!.]*"), *FIGURES.rglob("[!.]*")]
    return sorted(file for file in found if file.is_file() and file != SUMS)


def _part(file: Path) -> str:
    """That of data/<run>/<folder>/... goes by its folder. Users' games belong to neither part."""
    folder = file.parts[2] if len(file.parts) > 2 else ""
    return folder if folder in (EXTENSIONS, "games") else PAPER


def _listed(root: Path = Path()) -> dict[Path, str]:
    text = (root / SUMS).read_text(errors="replace") if (root / SUMS).exists() else ""
    lines = (line.partition("  ") for line in text.splitlines())
    return {Path(file): digest for digest, _, file in lines if file}
