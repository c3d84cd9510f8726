"""What a build needs to know of a Python file: a digest of its syntax tree, and what it names.

Parsing every module is the slowest part of a build that has nothing to do, so outlines are kept.
"""

import ast
import hashlib
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

Imports = tuple[tuple[int, str], ...]  # `from ..a import b` is (2, "a.b")

KEPT = Path(".snakemake/outlines")
_READER = sys.version.encode() + Path(__file__).read_bytes()  # all else that decides an outline
_DOCUMENTED = ast.Module, ast.ClassDef, ast.FunctionDef


class Outline(NamedTuple):
    digest: str
    imports: Imports = ()
    strings: tuple[str, ...] = ()


def outline(code: bytes) -> Outline:
    """It is kept under a digest of the code, so it cannot go stale. A damaged one is made again."""
    file = KEPT / _sha256(_READER + code)
    with suppress(OSError, ValueError, TypeError):
        digest, imports, strings = json.loads(file.read_bytes())
        return Outline(digest, tuple((level, name) for level, name in imports), tuple(strings))
    parsed = _parsed(code)
    with suppress(OSError):
        KEPT.mkdir(exist_ok=True)
        file.write_text(json.dumps(parsed))
    return parsed


def _parsed(code: bytes) -> Outline:
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError):  # the job that imports it will say so
        return Outline(_sha256(code))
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
    text = json.dumps(ast.dump(tree))
    return Outline(_sha256(text.encode()), tuple(imports), tuple(strings))


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
