"""The build follows content. These are the two calls by which each rule has Snakemake do so.

Snakemake goes by dates. So a job that is up to date shows it no input newer than its outputs, by
marking those `ancient`, and a job that is out of date gets one more input, which is brand new.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import workers
from book import Book, Survey, is_altered
from jobs import Job
from snakemake.io import ancient
from sources import sha256

TICK = 2  # seconds: the coarsest that a file system counts


class Build:
    def __init__(self, rules: Any, workflow: Any) -> None:
        self.book, self.workflow = Book(rules), workflow
        self.wanted: set[str] = set()  # the outputs of every job that the targets rest on

    @cached_property
    def plan(self) -> Survey:
        """What `--forcerun` names is out of date, so that all that follows from it is too."""
        asked = self.workflow.dag_settings
        forced = self.book.recipes if asked.forceall else map(str, asked.forcerun)
        return Survey(self.book, forced=forced)

    def made_from(self, rule: str, script: str = "", **inputs: Any) -> Callable[[Any], list[str]]:
        """A rule's input function. Its script has the rule's name, unless another is given."""
        self.book.add(rule, script or rule, inputs)
        return lambda wildcards: self._inputs(self.book.job(rule, wildcards))

    def make(self, rule: str, wildcards: Any, threads: int, log: Any, **more: Any) -> None:
        """Run a job's script, with any `more` parameters, and record what it made."""
        job = self.book.job(rule, wildcards)
        made_from = job.made_from([sha256(Path(file)) for file in job.inputs])
        told = vars(job) | {"params": job.params | more, "made_from": made_from}
        workers.run(told | {"threads": threads, "log_file": str(log[0])})
        job.record(made_from)

    def warn_if_overtaken(self) -> None:
        built = filter(os.path.exists, sorted(self.wanted))
        if files := Survey(self.book).outdated(built):
            others = f" and {len(files) - 1} more files" if len(files) > 1 else ""
            _warn(f"{files[0]}{others} went out of date during the build. Build again.")

    def _inputs(self, job: Job) -> list[str]:
        """What Snakemake must be shown, if it is to run the job just when that is needed."""
        self._want(job)
        existing = [*filter(os.path.exists, job.outputs)]
        is_current = self.plan.is_current(job)
        if not is_current or existing != job.outputs:
            # The job may run, and Snakemake takes an input from the future for a faulty clock.
            _date_before(time.time(), job.inputs)
        if is_current and job.outputs:
            return _no_newer_than(existing, job.inputs)
        if not existing:  # so Snakemake runs it if it is needed
            return job.inputs
        _date_before(_date(self._brand_new.name), existing)
        return [*job.inputs, os.path.relpath(self._brand_new.name)]

    def _want(self, job: Job) -> None:
        for file in filter(is_altered, sorted(set(job.outputs) - self.wanted)):
            _warn(f"{file} is not as it was built, so it is out of date.")
        self.wanted.update(job.outputs)

    @cached_property
    def _brand_new(self) -> Any:
        """A file that is deleted when this process ends."""
        return NamedTemporaryFile(prefix="out-of-date-", dir=".snakemake")


def _no_newer_than(outputs: list[str], inputs: list[str]) -> list[str]:
    """Mark only the newer inputs, since Snakemake passes no rerun on through an ancient one."""
    # An output from the future may yet be dated back, for the sake of another job.
    oldest = min(*map(_date, outputs), time.time() - TICK) if outputs else 0
    return [ancient(file) if _date(file) > oldest else file for file in inputs]


def _date(file: str) -> float:
    return Path(file).stat().st_mtime if Path(file).exists() else 0


def _date_before(moment: float, files: list[str]) -> None:
    for file in files:
        if _date(file) >= moment:
            os.utime(file, (moment - TICK, moment - TICK))


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
