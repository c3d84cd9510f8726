"""The record that a job leaves of each result: the file's digest, and what it was made from.

A record has no date, and names files from the build's folder, so it holds in a copy of that folder.
"""

import json
import os
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from altgda.formats.storage import write_text
from altgda.workflow.digests import of_source, of_value, sha256
from altgda.workflow.layout import PACKAGE, SCRIPTS, note_on

FORMAT = 2
UP_TO_DATE = "Up to date.\n"  # what a job's stamp says for as long as its records hold
_HOMES = {"<scripts>": f"{SCRIPTS}", "<altgda>": f"{PACKAGE}"}  # wherever they are installed

Digests = dict[str, str | None]  # by file. None if a file was sought, and was not there


class Origin(NamedTuple):
    """All that decided a result."""

    recipe: str  # see `recipe`
    inputs: Digests  # the results of other jobs
    sources: Digests  # the code and the other files that the job read, by their `source_names`
    named: Digests  # the files that a method names or looks for, and the folders that it lists
    libraries: dict[str, str]  # the version of each one that this code imported

    def changes(self, recipe_now: str) -> Iterator[str]:
        """What would be different, if the job were run now."""
        if recipe_now != self.recipe:
            yield "the recipe: its settings, its list of inputs, or a method's or game's file"
        yield from changed(self.sources | self.named)
        yield from (name for name, was in self.libraries.items() if version(name) != was)
        yield from (file for file, was in self.inputs.items() if content(file) != was)


class Record(NamedTuple):
    sha256: str
    origin: Origin | None  # format 1 does not list it, so that file is ours but out of date


def changed(files: Digests) -> Iterator[str]:
    for name, was in files.items():
        if of_source(path := source_path(name)) != was:
            yield path


def recipe(params: Mapping[str, Any], inputs: Mapping[str, Any]) -> str:
    """The digest of what a rule tells a job: its parameters, and the names of its inputs."""
    return of_value([params, inputs])


def among(params: Any, kind: type) -> list[Any]:
    """The values of one type, at any depth. A Path is a file from outside the build."""
    if isinstance(params, dict | list | tuple):
        items = params.values() if isinstance(params, dict) else params
        return [value for item in items for value in among(item, kind)]
    return [params] if isinstance(params, kind) else []


def write(result: str, origin: Origin) -> None:
    fields = {"format": FORMAT, "sha256": sha256(result), "origin": origin._asdict()}
    write_text(place(result), json.dumps(fields, sort_keys=True) + "\n")


def read(result: str) -> Record | None:
    """A record that is lost or unreadable vouches for nothing."""
    try:
        fields = json.loads(place(result).read_bytes())
        if fields["format"] == 1:
            return Record(fields["sha256"], None)
        if fields["format"] == FORMAT:
            return Record(fields["sha256"], Origin(**fields["origin"]))
    except (OSError, ValueError, TypeError, KeyError):
        pass
    return None


def place(result: str) -> Path:
    return Path(f"{note_on(result, 'records')}.record")


def is_altered(result: str) -> bool:
    """Whether a file is there, and is not what its job wrote."""
    record = read(result)
    return record is not None and Path(result).is_file() and record.sha256 != sha256(result)


def content(result: str) -> str | None:
    """The digest of a result. One that has been deleted still counts as what it was."""
    if Path(result).is_file():
        return sha256(result)
    return record.sha256 if (record := read(result)) else None


def source_names(path: str) -> list[str]:
    """What a record calls the file at an absolute path.

    One outside the build's folder has two names, since a copy of the folder may reach it by either.
    """
    for name, home in (_HOMES | {".": os.getcwd()}).items():  # noqa: PTH109, as Paths are slow
        if path == home or path.startswith(f"{home}/"):
            return [name + path.removeprefix(home)]
    return [path, os.path.relpath(path)]


def source_path(name: str) -> str:
    home, slash, rest = name.partition("/")
    return _HOMES.get(home, home) + slash + rest


@cache
def version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None
