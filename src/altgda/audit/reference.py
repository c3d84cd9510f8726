"""A reference: the copies of a build that are committed, and the lists of their digests.

Paths are relative to the project's folder. The lists are ones that `sha256sum --check` reads.
"""

import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from altgda.audit.inventory import with_their_inputs
from altgda.errors import InputError
from altgda.formats.results import is_from_the_first_release, upgraded
from altgda.formats.storage import atomic, write_text
from altgda.workflow import records
from altgda.workflow.digests import sha256
from altgda.workflow.layout import ROOT

KEPT = {".csv", ".json", ".md", ".tex", ".png", ".npz"}
KEPT_FLOORS = "_5", "_12", "_27"  # their proofs are large, so the other horizons' stay in the build
PAPER, EXTENSIONS = "paper", "extensions"  # the two parts, each with a target of its own


@dataclass(frozen=True)
class Reference:
    name: str = "reference"  # of its folders in data/ and figures/
    root: Path = Path()

    @staticmethod
    def of(run: str) -> "Reference":
        """Where a run is saved. No run has a dot in its name, so none has these folders."""
        return Reference() if run == "paper" else Reference(f"reference.{run}")

    @staticmethod
    def to_check(run: str, part: str) -> "Reference":
        """The run's own if it has saved one, or else the folder's, or else the packaged one."""
        for reference in Reference.of(run), Reference():
            if {PAPER, part} & set(map(_part, reference.files())):
                return reference
        return Reference(root=ROOT)

    @property
    def data(self) -> Path:
        return self.root / "data" / self.name

    @property
    def figures(self) -> Path:
        return self.root / "figures" / self.name

    @property
    def sums(self) -> Path:
        """It lists the copies."""
        return self.data / "SHA256SUMS"

    def build_sums(self, part: str) -> Path:
        """It lists every result of the build that was saved, copied or not."""
        return self.data / ("" if part == PAPER else part) / "build.sha256"

    def files(self) -> list[Path]:
        found = [*self.data.rglob("[!.]*"), *self.figures.rglob("[!.]*")]
        return sorted(f.relative_to(self.root) for f in found if f.is_file() and f != self.sums)

    def digests(self, part: str) -> dict[tuple[str, ...], str]:
        """Those of the results that were saved, by their `in_any_run`."""
        listed = _listed(self.sums) | _listed(self.build_sums(part))
        return {in_any_run(file): digest for file, digest in listed.items() if _part(file) == part}

    def refuse_losses(self, built: Iterable[str], part: str, settings: dict[str, Any]) -> None:
        """A build replaces the reference only if it has all that the reference has."""
        new = self._copies(built, part)
        lost = [f for f in self.files() if _part(f) == part and f.suffix in KEPT and f not in new]
        with suppress(OSError, ValueError, TypeError, KeyError):  # then nothing sound is lost
            if part == PAPER:
                old = upgraded(json.loads((self.data / "config.json").read_bytes()))
                lost += [f for table in _shrunk(old, settings) for f in self.data.glob(table)]
        if lost:
            others = f" and {len(lost) - 1} more files" if len(lost) > 1 else ""
            raise InputError(
                f"This build has less than the reference, which would lose {lost[0]}{others}, "
                "wholly or in part. Build with the reference's settings, or first delete what is "
                "to go."
            )

    def renew(self, built: list[str], part: str) -> None:
        new, sums = self._copies(built, part), _listed(self.sums)
        if not sums and is_from_the_first_release(self.data):  # which wrote no list
            sums = {file: sha256(file) for file in self.files()}
        for copy, file in new.items():
            with atomic(copy) as scratch:
                shutil.copyfile(file, scratch)
        results = (file for file in with_their_inputs(built) if _part(Path(file)) == part)
        _write_list(self.build_sums(part), {Path(f): records.content(f) for f in results})
        sums = {f: s for f, s in sums.items() if _part(f) != part or f.exists()}
        _write_list(self.sums, sums | {f: sha256(f) for f in [*new, self.build_sums(part)]})

    def alterations(self) -> Iterator[str]:
        """How the files differ from those that were saved. The package has only some of them."""
        if self.sums.exists():
            sums, is_packaged = _listed(self.sums), self.root != Path()
            for name in sorted({*([] if is_packaged else sums), *self.files()}):
                if not (file := self.root / name).is_file():
                    yield f"{file}: missing"
                elif sums.get(name) != sha256(file):
                    yield f"{file}: not as it was saved, by {self.sums}"
        elif self.unlisted() and not is_from_the_first_release(self.data):
            yield f"{self.sums}: missing, so nothing vouches for {self.figures}"

    def unlisted(self) -> list[Path]:
        """The saved figures and LaTeX files, if there is no list by which to check them."""
        return [] if self.sums.exists() else [f for f in self.files() if f.parts[0] == "figures"]

    def _copies(self, built: Iterable[str], part: str) -> dict[Path, Path]:
        """For each file of a part of the reference, the file that it is a copy of."""
        files = [file for file in map(Path, built) if file.suffix in KEPT and _part(file) == part]
        kept = (f for f in files if f.parent.name != "floors" or f.stem.endswith(KEPT_FLOORS))
        return {Path(file.parts[0], self.name, *file.parts[2:]): file for file in kept}


def in_any_run(file: str | Path) -> tuple[str, ...]:
    """A result's path, without the name of its run."""
    top, _, *rest = Path(file).parts
    return top, *rest


def _part(file: Path) -> str:
    return EXTENSIONS if file.parts[2:3] == (EXTENSIONS,) else PAPER


def _shrunk(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """The tables that have a run which the new settings lack, or make shorter."""
    lists = "distributions", "sizes", "methods", "stepsizes"
    for section, table in ("experiments", "experiments.csv"), ("comparison", "games/*/curves.csv"):
        was, now = old[section], new[section]
        fewer = any(set(was.get(key, [])) - set(now.get(key, [])) for key in lists)
        shorter = any(was.get(key, 0) > now.get(key, 0) for key in ("starts", "iterations"))
        if fewer or shorter or was.get("stepsize") != now.get("stepsize"):
            yield table


def _listed(sums: Path) -> dict[Path, str]:
    text = sums.read_text("utf-8", errors="replace") if sums.exists() else ""
    lines = (line.partition("  ") for line in text.splitlines())
    return {Path(file): digest for digest, _, file in lines if len(Path(file).parts) > 2}


def _write_list(file: Path, sums: Mapping[Path, str | None]) -> None:
    write_text(file, "".join(f"{sums[name]}  {name}\n" for name in sorted(sums)))
