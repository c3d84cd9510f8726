"""Machine code from Numba, kept on disk where that is possible."""

import hashlib
import warnings
from collections.abc import Iterable
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

from numba import config, njit

COMPILES = not vars(config)["DISABLE_JIT"]


def machine_code(function: Any, signature: Any, sources: Iterable[Path], **options: Any) -> Any:
    """Compile a function, or load it if it was compiled from the same `sources` before."""
    # Numba names its cache files after the function, and watches only one file's date and size.
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    try:
        try:
            return njit(signature, cache=True, **options)(function)
        except (EOFError, UnpicklingError):  # a cache file is damaged, and this forgets it
            njit(cache=True)(function).recompile()
            return njit(signature, cache=True, **options)(function)
    except (RuntimeError, OSError):
        warnings.warn(
            "Numba cannot keep its machine code on disk, so each process compiles it again. "
            "Set NUMBA_CACHE_DIR to a folder that you can write to.",
            stacklevel=1,
        )
        return njit(signature, **options)(function)
