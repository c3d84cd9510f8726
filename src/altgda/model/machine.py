"""Machine code from Numba, kept on disk where that is possible."""

import hashlib
import inspect
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

from numba import config, njit, typeof

from altgda.errors import warn

COMPILES = not vars(config)["DISABLE_JIT"]


def machine_code(function: Any, signature: Any, sources: Iterable[Path], **options: Any) -> Any:
    """Compile a function, or load it if it was compiled from the same `sources` before."""
    # Numba names its cache files after the function, and watches only one file's date and size.
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()
    suffix = f"_{digest[:12]}"
    function.__qualname__ = f"{function.__qualname__.removesuffix(suffix)}{suffix}"
    try:
        try:
            return njit(signature, cache=True, **options)(function)
        except (EOFError, UnpicklingError):  # a cache file is damaged, and this forgets it
            njit(cache=True)(function).recompile()
            return njit(signature, cache=True, **options)(function)
    except (RuntimeError, OSError):
        warn(
            "Numba cannot keep its machine code on disk, so each process compiles it again. "
            "Set NUMBA_CACHE_DIR to a folder that you can write to."
        )
        return njit(signature, **options)(function)


@cache
def specialised(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    """A function's machine code for arguments of these types.

    Only an edit in the function's own folder renews it, so it must call no code from another.
    """
    sources = sorted(Path(inspect.getfile(function)).parent.glob("*.py"))
    options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
    return machine_code(function, kinds, sources, **options)


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function as machine code, which is made or loaded when it is first needed."""
    return specialised(function, tuple(map(typeof, arguments)))(*arguments)
