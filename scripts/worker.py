"""Runs jobs, one after another. It imports what a script needs, and forks to run the script.

So a job starts in milliseconds, and yet cannot leave anything behind for the next.
"""

import ast
import gc
import os
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module, machinery
from multiprocessing.connection import Connection
from pathlib import Path
from types import CodeType
from typing import Any

from altgda.model.loading import is_library


class FreshLoader(machinery.SourceFileLoader):
    """Python trusts cached code if its source's date and size fit. We do so only for libraries."""

    def get_code(self, name: str) -> CodeType | None:
        if is_library(self.path):
            return super().get_code(name)
        return self.source_to_code(self.get_data(self.path), self.path)


def serve(pipe: Connection) -> None:
    while True:
        told = pipe.recv()
        preload(told["script"])
        gc.freeze()  # or every child would copy the libraries' objects, by looking at them
        if not (child := os.fork()):
            pipe.close()
            os._exit(run(told))
        pipe.send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


@cache
def preload(script: Path) -> None:
    with suppress(Exception):  # the job will meet it again, and report it
        statements = ast.parse(script.read_bytes()).body
        imports = [node for node in statements if isinstance(node, ast.Import | ast.ImportFrom)]
        exec(compile(ast.Module([*imports], []), script, "exec"), {})
        if "numba" in sys.modules:
            wake_numba()
        if "matplotlib" in sys.modules:
            import_module("matplotlib.backends.backend_pdf")  # or each job would, when it saves


@cache
def wake_numba() -> None:
    """Its first call imports as much again."""
    sys.modules["numba"].njit(lambda: 0)()


def run(told: dict[str, Any]) -> int:
    gc.enable()
    import job

    return job.run(told)


if __name__ == "__main__":
    gc.disable()
    loaders = [
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (FreshLoader, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    ]
    sys.path_hooks.insert(0, machinery.FileFinder.path_hook(*loaders))
    sys.path_importer_cache.clear()
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):  # the build has ended
        serve(Connection(int(sys.argv[1])))
