"""Digests that depend on content alone: not on dates, nor on Python's comments and docstrings."""

import ast
import hashlib
import json
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from altgda.model.loading import is_library
from altgda.workflow.layout import RESULTS

R = TypeVar("R")

OUTLINES = Path(".snakemake/outlines")
_DOCUMENTED = ast.Module, ast.ClassDef, ast.FunctionDef


class Outline(NamedTuple):
    """What a build needs to know of a Python file."""

    digest: str  # of its syntax tree
    imports: list[tuple[int, str]]  # `from ..a import b` is (2, "a.b")
    strings: list[str]


def _until_changed(function: Callable[[Path], R]) -> Callable[[str | Path], R]:
    """Remember a function of a file. Unlike its date, a file's ctime cannot be set back."""
    remembered = cache(lambda file, *state: function(Path(file)))

    @wraps(function)
    def wrapper(file: str | Path) -> R:
        state = os.stat(file)  # noqa: PTH116, as this is called for every source of every job
        return remembered(file, state.st_ino, state.st_size, state.st_ctime_ns)

    return wrapper


@_until_changed
def sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def of_value(value: Any) -> str:
    """Of anything that JSON can hold. A Path stands for its file's name and content."""
    text = json.dumps(value, default=lambda file: [file.name, of_source(file)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def of_source(path: str | Path) -> str | None:
    """Of a module's syntax, a file's bytes or the names in a folder. None if nothing is there."""
    try:
        return _of_source(path)
    except (OSError, ValueError):  # ValueError: the text could not be a path
        return None


@_until_changed
def _of_source(path: Path) -> str | None:
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        names = {entry.name for entry in path.glob("[!.]*")}
        return of_value(sorted(names - {"__pycache__", "logs", *RESULTS}))  # a build adds these
    if not stat.S_ISREG(mode):
        return None
    return outline(path).digest if path.suffix == ".py" else sha256(path)[:16]


@_until_changed
def outline(file: Path) -> Outline:
    """Parsing is slow, so outlines are kept, each under a digest of its code and of this file."""
    code = file.read_bytes()
    kept = OUTLINES / hashlib.sha256(sha256(__file__).encode() + code).hexdigest()
    with suppress(OSError, ValueError, TypeError):
        digest, imports, strings = json.loads(kept.read_bytes())
        return Outline(digest, [(level, name) for level, name in imports], strings)
    parsed = _parsed(code)
    with suppress(OSError):
        OUTLINES.mkdir(exist_ok=True)
        kept.write_text(json.dumps(parsed))
    return parsed


def _parsed(code: bytes) -> Outline:
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError):  # the job that imports it will say so
        return Outline(of_value(code.hex()), [], [])
    imports, strings = [], []
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node):
            del node.body[0]
        elif isinstance(node, ast.Import):
            imports += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            imports += [(node.level, prefix + alias.name) for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            strings.append(node.value)
    return Outline(of_value(_as_lists(tree)), imports, strings)


def _as_lists(node: Any) -> Any:
    """Unlike `ast.dump`, this is the same in each Python, as a conda job's may be another."""
    if isinstance(node, ast.AST):
        fields = ((name, value) for name, value in ast.iter_fields(node) if value != [])
        return [type(node).__name__, *([name, _as_lists(value)] for name, value in fields)]
    return [*map(_as_lists, node)] if isinstance(node, list) else ascii(node)


def with_its_modules(method: Path) -> list[Path]:
    """A user's file, and the user's modules that it imports, directly or not."""
    # By now the path has any folder that the method's file added to it.
    editable = [Path(folder).absolute() for folder in sys.path if not is_library(folder)]
    found = [method]
    for file in found:
        for level, name in outline(file).imports:
            parts = name.split(".")
            if level:
                package = file.absolute().parents[level - 1]
                modules = [*_along(package, parts)] or [*_along(package, ["__init__"])]
            else:
                roots = [method.resolve().parent, *editable] if parts[0] != "altgda" else []
                modules = [module for root in roots for module in _along(root, parts)]
            found += [module for module in dict.fromkeys(modules) if module not in found]
    here = Path.cwd()  # Snakemake would take a moved folder for a change of parameters
    return [file.relative_to(here) if file.is_relative_to(here) else file for file in found]


def _along(root: Path, parts: list[str]) -> Iterator[Path]:
    """The modules a, a.b and a.b.c, as far as they exist: the last may be a name in a module."""
    for part in parts:
        root /= part
        yield from filter(os.path.isfile, [root / "__init__.py", root.with_name(f"{part}.py")])
