"""One build at a time in a folder. Unlike Snakemake's lock, these end when their holder dies."""

import fcntl
import os
import sys
from pathlib import Path

from altgda.errors import InputError

BUILD, JOBS = Path(".snakemake/build.lock"), Path(".snakemake/jobs.lock")


def claim_folder() -> None:
    """Refuse a second build, and wait for any jobs that a killed build left running."""
    try:
        _hold(BUILD, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"Another build is running in {Path.cwd()}. Wait for it, or use another folder."
        ) from None
    with JOBS.open("a") as jobs:
        try:
            fcntl.flock(jobs, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Waiting for the jobs of an earlier build to end.", file=sys.stderr)
            fcntl.flock(jobs, fcntl.LOCK_EX)


def join_jobs() -> None:
    """Count this process among the jobs that the next build must wait for."""
    _hold(JOBS, fcntl.LOCK_SH)


def claim_reference() -> None:
    """Both parts of a reference may be saved at once, and they share a list of digests."""
    _hold(Path(".snakemake/reference.lock"), fcntl.LOCK_EX)


def _hold(file: Path, how: int) -> None:
    """The file is never closed, so the lock is held until this process ends."""
    fcntl.flock(os.open(file, os.O_RDWR | os.O_CREAT), how)
