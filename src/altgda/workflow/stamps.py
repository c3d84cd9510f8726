"""Stamps, through which Snakemake reruns a job when what it was made from has changed.

Snakemake reruns a job if an input is newer than its outputs and has another checksum. It does not
look at imported modules, at the files that a method reads or at the outputs' own contents. So each
job has one more input, its stamp. That file says `UP_TO_DATE` for as long as the job's records
hold, and is rewritten with the reason when they do not.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from altgda.errors import InputError
from altgda.formats.results import is_from_the_first_release
from altgda.formats.storage import atomic, write_text
from altgda.workflow import records
from altgda.workflow.digests import of_source, sha256
from altgda.workflow.layout import note_on


class Planned(NamedTuple):
    """A job, as its rule declares it."""

    params: dict[str, Any]
    inputs: dict[str, Any]  # under each name, a file or a list of files
    outputs: list[str]
    log: str

    @property
    def recipe(self) -> str:
        return records.recipe(self.params, self.inputs)

    @property
    def files(self) -> list[Path]:
        return records.among(self.params, Path)

    @property
    def stamp(self) -> Path:
        # Snakemake lists a folder only once, so it would miss a stamp that joins others later.
        return Path(note_on(self.outputs[0], "stamps"), "stamp")


def planned(rule: Any, wildcards: Any) -> Planned:
    """`rule` is `rules.<name>` in a Snakefile."""

    def filled(value: Any) -> Any:
        """A rule may give a function of the wildcards, or a pattern, in place of a value."""
        if callable(value):
            return value(wildcards)
        if isinstance(value, list):
            return [*map(filled, value)]
        return str(value).format(**wildcards) if isinstance(value, str) else value

    params = {name: filled(value) for name, value in rule.params.items()}
    inputs = {name: filled(files) for name, files in rule.input.items() if name != "stamp"}
    return Planned(params, inputs, filled(rule.output), filled(rule.log[0]))


class Stamps:
    """The stamps of one build."""

    def __init__(self, logs: str) -> None:
        self.replaced = Path(logs, "replaced")
        self.jobs: dict[Path, Planned] = {}
        self.files: dict[Path, str | None] = {}  # those of the recipes, as they were at first
        self.warned: set[str] = set()  # files, and "" for all those without a record
        self.newest = 0.0, ""  # the date and the name of the newest result so far

    def renew(self, job: Planned) -> str:
        """Bring a job's stamp in line with its records, and return the stamp's path."""
        existing = [*filter(os.path.exists, job.outputs)]
        for file in existing:
            self._protect(file, job)
            self.newest = max(self.newest, (Path(file).stat().st_mtime, file))
        self.jobs[job.stamp] = job
        self.files = {file: of_source(file) for file in job.files} | self.files
        if reason := next(_reasons(job), None):
            # The time makes each such stamp differ from any whose checksum Snakemake has kept.
            write_text(job.stamp, f"Out of date at {datetime.now(UTC)}: {reason}.\n")
            self._require_newest(job.stamp)
        elif not _says_up_to_date(job.stamp):
            write_text(job.stamp, records.UP_TO_DATE)
        return str(job.stamp)

    def require_no_edits(self) -> None:
        """Fail a build that has ended, if the results that it leaves are not those of its start."""
        edited = [str(file) for file, was in self.files.items() if of_source(file) != was]
        for job in self.jobs.values():
            record = records.read(job.outputs[0])
            if record and record.origin and _says_up_to_date(job.stamp):
                edited += records.changed(record.origin.sources)
                if record.origin.recipe != job.recipe:  # it ran on an edit that has been undone
                    edited += map(str, job.files[:1])
        if edited:
            raise InputError(f"{edited[0]} changed during the build. Build again.")

    def _protect(self, file: str, job: Planned) -> None:
        """Snakemake deletes a job's outputs, so refuse or copy any file that no record covers."""
        record = records.read(file)
        if record and record.sha256 == sha256(file):
            return
        was_built = records.place(file).exists() or Path(job.log).exists()
        # The first release left no records.
        if not (was_built or is_from_the_first_release(Path("data", Path(file).parts[1]))):
            raise InputError(
                f"{file} is in the way: no build in this folder made it, and this one would "
                "replace it. Move it elsewhere, or give the build another `run` name."
            )
        with atomic(self.replaced / f"{sha256(file)[:8]}-{Path(file).name}") as copy:
            shutil.copyfile(file, copy)
        fault = "is not as it was built" if record else "has no record"
        if (subject := file if record else "") not in self.warned:
            self.warned.add(subject)
            copies = "A copy" if record else "A copy of each such result"
            print(
                f"warning: {file} {fault}, so it is out of date. {copies} is kept in "
                f"{self.replaced}.",
                file=sys.stderr,
            )

    def _require_newest(self, stamp: Path) -> None:
        date, file = self.newest
        if date > stamp.stat().st_mtime:
            raise InputError(
                f"{file} is dated in the future, so Snakemake cannot tell what is out of date. "
                "Set the dates right with: find data figures -type f -exec touch {} +"
            )


def _reasons(job: Planned) -> Iterator[str]:
    """Why a job is out of date. That an output was deleted is none: Snakemake sees to that."""
    for file in job.outputs:
        record = records.read(file)
        if not (record and record.origin):
            yield f"nothing says what {file} was made from"
        elif records.is_altered(file):
            yield f"{file} is not as it was built"
        else:
            yield from (f"a change in {what}" for what in record.origin.changes(job.recipe))


def _says_up_to_date(stamp: Path) -> bool:
    return stamp.is_file() and stamp.read_bytes() == records.UP_TO_DATE.encode()
