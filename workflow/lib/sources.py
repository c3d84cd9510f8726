"""Digests of files, and of code together with all that it imports.

They depend on content alone: not on a file's date or folder, nor on comments and docstrings.
"""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache, wraps
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

R = TypeVar("R")

SCRIPTS = Path(__file__).parents[2] / "scripts"
PACKAGE = Path(find_spec("altgda").origin).parent  # type: ignore[union-attr, arg-type]
REPORT = PACKAGE / "report"
DATA_FILES = {
    REPORT / "plots/style.py": [REPORT / "plots/matplotlibrc"],
    REPORT / "pages.py": [*REPORT.glob("templates/*.html")],
}
# Where Python finds modules that are not installed, and so may be edited.
EDITABLE = [
    folder
    for folder in map(Path, map(os.path.abspath, sys.path))
    if not folder.is_relative_to(sys.base_prefix) and not folder.name.endswith("-packages")
]
_DOCUMENTED = ast.Module, ast.ClassDef, ast.FunctionDef


def digest(value: Any) -> str:
    """Of anything that JSON can hold. A Path stands for the content of a user's file."""

    def content(file: Path) -> list[tuple[str, str]]:
        return fingerprints(closure(file, file.resolve().parent))

    text = json.dumps(value, default=content, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def fingerprints(files: set[Path]) -> list[tuple[str, str]]:
    """The name and content of each file, and the version of each library that they import."""
    libraries = {name.partition(".")[0] for file in files for _, name in _read(file).imports}
    versions = [(name, version) for name in libraries if (version := _version(name))]
    return sorted(versions + [(file.name, _read(file).digest) for file in files])


def closure(start: Path, folder: Path = SCRIPTS) -> set[Path]:
    """A file and all that it uses, directly or not, if its own modules are in this folder."""
    found, pending = set(), [start]
    while pending:
        if (file := pending.pop()) not in found:
            found.add(file)
            pending += imports(file, folder) + DATA_FILES.get(file, [])
            if folder != SCRIPTS and not file.is_relative_to(PACKAGE):
                pending += _mentioned(file)
    return found


def imports(file: Path, folder: Path = SCRIPTS) -> list[Path]:
    """The files that a file takes names from, less those of installed libraries."""
    return _resolved(_read(file).imports, file, folder)


@cache
def _resolved(names: tuple[tuple[int, str], ...], file: Path, folder: Path) -> list[Path]:
    found: list[Path] = []
    for level, name in names:
        parts = name.split(".")
        if level:
            package = file.absolute().parents[level - 1]
            modules = [*_along(package, parts)] or [*_along(package, ["__init__"])]
        elif parts[0] == "altgda":
            modules = [*_along(PACKAGE.parent, parts)]
        else:
            roots = [folder] if folder == SCRIPTS else [folder, *EDITABLE]
            modules = [module for root in roots for module in _along(root, parts)]
        # Our own packages run no code unasked, so of those only the last module counts.
        found += [m for m in modules if m == modules[-1] or not m.is_relative_to(PACKAGE)]
    return found


def _along(root: Path, parts: list[str]) -> Iterator[Path]:
    """The modules a, a.b and a.b.c, as far as they exist: the last may be a name in a module."""
    for part in parts:
        root /= part
        yield from filter(os.path.isfile, [root / "__init__.py", root.with_name(f"{part}.py")])


def _mentioned(file: Path) -> list[Path]:
    """The files that a user's module names in a string, to read them or to import them."""
    beside = file.resolve().parent
    texts = _read(file).strings
    paths = [path for text in texts for path in (Path(text), beside / text, beside / f"{text}.py")]
    return [*filter(os.path.isfile, paths)]  # unlike Path's, it takes a name of any length


def _until_changed(function: Callable[[Path], R]) -> Callable[[Path], R]:
    """Remember a function of a file. Unlike its date, a file's ctime cannot be set back."""
    remembered = cache(lambda file, *state: function(file))

    @wraps(function)
    def wrapper(file: Path) -> R:
        state = file.stat()
        return remembered(file, state.st_ino, state.st_size, state.st_ctime_ns)

    return wrapper


@_until_changed
def sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class Source(NamedTuple):
    digest: str
    imports: tuple[tuple[int, str], ...] = ()  # `from ..a import b` is (2, "a.b")
    strings: tuple[str, ...] = ()


@_until_changed
def _read(file: Path) -> Source:
    if file.suffix != ".py":
        return Source(sha256(file))
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # the job that imports it will say so
        return Source(sha256(file))
    names, strings = [], []
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node):
            del node.body[0]
        elif isinstance(node, ast.Import):
            names += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            names += [(node.level, prefix + alias.name) for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            strings.append(node.value)
    return Source(digest(ast.dump(tree)), tuple(names), tuple(strings))


@cache
def _version(library: str) -> str | None:
    if library == "altgda" or library in sys.stdlib_module_names:
        return None
    return next((found.version for found in metadata.distributions(name=library)), None)
