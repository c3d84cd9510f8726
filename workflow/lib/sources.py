"""Digests of files, and of code together with all that it imports.

They depend on content alone: not on a file's date or folder, nor on comments and docstrings.
"""

import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache, wraps
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from outlines import Imports, Outline, outline

from altgda.audit import digests
from altgda.model.loading import is_library

R = TypeVar("R")

HERE = Path(__file__).parent
SCRIPTS = HERE.parents[1] / "scripts"
PACKAGE = Path(find_spec("altgda").origin).parent  # type: ignore[union-attr, arg-type]
REPORT = PACKAGE / "report"
DATA_FILES = {
    REPORT / "plots/style.py": [REPORT / "plots/matplotlibrc"],
    REPORT / "pages.py": sorted(REPORT.glob("templates/*.html")),
}


def digest(value: Any) -> str:
    """Of anything that JSON can hold, and of a Path, which stands for its `fingerprint`."""
    text = json.dumps(value, default=fingerprint, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def fingerprint(start: Path) -> list[tuple[str, str]]:
    """The name and content of each file that a file uses, and the version of each library."""
    files = closure(start)
    imported = {name.partition(".")[0] for file in files for _, name in _read(file).imports}
    versions = [(name, version) for name in sorted(imported) if (version := _version(name))]
    return [(file.name, _read(file).digest) for file in files] + versions


def closure(start: Path) -> list[Path]:
    """A file and all that it uses, directly or not, in an order that their contents decide."""
    found = [start]
    for file in found:
        if _is_ours(file):
            used = imports(file) + DATA_FILES.get(file, [])
        else:
            used = _used_by_theirs(file, start)
        found += [other for other in dict.fromkeys(used) if other not in found]
    return found


def imports(file: Path) -> list[Path]:
    """The modules of ours that a script or a module of ours takes names from."""
    return _resolved(_read(file).imports, file, (SCRIPTS,))


def _is_ours(file: Path) -> bool:
    return file.is_relative_to(PACKAGE) or file.is_relative_to(SCRIPTS)


def _used_by_theirs(file: Path, method: Path) -> list[Path]:
    """What a user's module imports, and what it names in a string, to import it or to read it."""
    source, beside = _read(file), file.resolve().parent
    dotted = [text for text in source.strings if all(map(str.isidentifier, text.split(".")))]
    names = *source.imports, *((0, text) for text in dotted)
    # By now the path has any folder that the method's file added to it.
    editable = [Path(f).absolute() for f in sys.path if not is_library(f) and Path(f) != HERE]
    paths = [path for text in source.strings for path in (Path(text), beside / text)]
    files = filter(os.path.isfile, paths)  # unlike Path's, it takes a name of any length
    return [*_resolved(names, file, (method.resolve().parent, *editable)), *files]


@cache
def _resolved(names: Imports, file: Path, roots: tuple[Path, ...]) -> list[Path]:
    found: list[Path] = []
    for level, name in names:
        parts = name.split(".")
        if level:
            package = file.absolute().parents[level - 1]
            modules = [*_along(package, parts)] or [*_along(package, ["__init__"])]
        else:
            places = [PACKAGE.parent] if parts[0] == "altgda" else roots
            modules = [module for root in places for module in _along(root, parts)]
        # Our own packages run no code unasked, so of those only the last module counts.
        found += [m for m in modules if m == modules[-1] or not _is_ours(m)]
    return found


def _along(root: Path, parts: list[str]) -> Iterator[Path]:
    """The modules a, a.b and a.b.c, as far as they exist: the last may be a name in a module."""
    for part in parts:
        root /= part
        yield from filter(os.path.isfile, [root / "__init__.py", root.with_name(f"{part}.py")])


def _until_changed(function: Callable[[Path], R]) -> Callable[[Path], R]:
    """Remember a function of a file. Unlike its date, a file's ctime cannot be set back."""
    remembered = cache(lambda file, *state: function(file))

    @wraps(function)
    def wrapper(file: Path) -> R:
        state = file.stat()
        return remembered(file, state.st_ino, state.st_size, state.st_ctime_ns)

    return wrapper


sha256 = _until_changed(digests.sha256)


@_until_changed
def _read(file: Path) -> Outline:
    return outline(file.read_bytes()) if file.suffix == ".py" else Outline(sha256(file))


@cache
def _version(library: str) -> str | None:
    if library in ("__main__", "altgda", *sys.stdlib_module_names):
        return None
    spec = find_spec(library)
    if not (spec and is_library(spec.origin or "")):
        return None
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # as yaml comes from PyYAML
        names = metadata.packages_distributions().get(library, [])
        return " ".join(map(metadata.version, names))
