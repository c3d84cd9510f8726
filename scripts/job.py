"""The job that this process runs, under the names that its rule uses, and its log.

Details go to the log, and only the gist to the terminal.
"""

import fcntl
import hashlib
import logging
import os
import runpy
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from altgda.errors import InputError, SolverError

input, output, params, wildcards = (SimpleNamespace() for _ in range(4))
outputs: list[str]  # all of them, with or without a name
threads: int
made_from: str  # the digest of all that decides the outputs
log_file: str
log = logging.getLogger("job")


def run(told: dict[str, Any]) -> int:
    """Run a script, and return its exit status."""
    global outputs, threads, made_from, log_file
    outputs, threads, made_from = told["outputs"], told["threads"], told["made_from"]
    log_file, began = told["log_file"], time.perf_counter()
    for name in "input", "output", "params", "wildcards":
        vars(globals()[name]).update(told[name])
    try:
        # Held until this process ends, so that the next build can wait for it.
        fcntl.flock(os.open(".snakemake/jobs.lock", os.O_RDWR | os.O_CREAT), fcntl.LOCK_SH)
        logging.raiseExceptions, warnings.showwarning = False, _warned
        logging.basicConfig(filename=log_file, filemode="w", format="%(asctime)s %(message)s")
        log.setLevel(logging.INFO)
        logging.getLogger("matplotlib.mathtext").addFilter(_logged)
        log.info("started %s %s", told["rule"], told["wildcards"])
        runpy.run_path(str(told["script"]))
        log.info("%s took %.2f s", told["rule"], time.perf_counter() - began)
        return 0
    except BaseException as error:
        _failed(error)
        return 1
    finally:
        with suppress(OSError):
            sys.stdout.flush()


def progress() -> Callable[[float], None]:
    """A function of the fraction done, which logs each whole per cent once."""
    once = cache(lambda percent: log.info("%d%%", percent))
    return lambda fraction: once(int(100 * fraction))


def warn(message: str) -> None:
    """Each warning reaches the terminal once in a build, however many jobs have it."""
    log.warning(message)
    said = Path(".snakemake/said", hashlib.sha256(message.encode()).hexdigest())
    with suppress(FileExistsError):
        said.mkdir(parents=True)
        print(f"warning: {message}", file=sys.stderr)


def _warned(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
    if category is UserWarning:
        warn(str(message))
    else:
        log.warning("%s: %s", category.__name__, message)


def _logged(record: logging.LogRecord) -> bool:
    """Matplotlib warns of a letter that the font lacks, but beside a formula it only logs it."""
    warn(record.getMessage())
    return False


def _failed(error: BaseException) -> None:
    if log.hasHandlers():
        log.error("failed", exc_info=error)
    if isinstance(error, InputError | SolverError | OSError):
        print(f"error: {error}", file=sys.stderr)
    elif not isinstance(error, KeyboardInterrupt):
        traceback.print_exception(error)
