"""Processes that stay between jobs, so that a build imports each library once for each core."""

import atexit
import os
import subprocess
import sys
from multiprocessing import Pipe
from pathlib import Path
from threading import Lock
from typing import Any

from snakemake.exceptions import WorkflowError
from sources import SCRIPTS, closure, sha256

PYTHON = sys.executable
THREAD_POOLS = "OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"


class Worker:
    """Our end of a scripts/worker.py."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.loaded: dict[Path, str] = {}  # our modules, as they were when it imported them
        self.pipe, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [PYTHON, SCRIPTS / "worker.py", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                env=os.environ | {f"{pool}_NUM_THREADS": str(threads) for pool in THREAD_POOLS},
            )

    def suits(self, threads: int, code: dict[Path, str]) -> bool:
        edited = any(self.loaded.get(file, now) != now for file, now in code.items())
        return threads == self.threads and not edited

    def end(self) -> None:
        self.pipe.close()
        self.process.wait()


_idle: list[Worker] = []
_choosing = Lock()


def run(job: dict[str, Any]) -> None:
    code = {file: sha256(file) for file in closure(job["script"])}
    with _choosing:
        suitable = [worker for worker in _idle if worker.suits(job["threads"], code)]
        if suitable:
            _idle.remove(suitable[-1])
    worker = suitable[-1] if suitable else Worker(job["threads"])
    worker.loaded |= code
    try:
        worker.pipe.send(job)
        status = worker.pipe.recv()
    except (EOFError, ConnectionError):
        status = worker.process.wait() or 1
    else:
        _idle.append(worker)
    if status:
        how = f"was killed by signal {-status}" if status < 0 else "failed"
        raise WorkflowError(f"{job['script'].name} {how}. Its log is {job['log_file']}.")


@atexit.register
def _end_all() -> None:
    """Waiting for them also adds their CPU time to the build's."""
    for worker in _idle:
        worker.end()
