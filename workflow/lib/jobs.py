"""A job as a value: all that it is told, and the record that it leaves of each file that it makes.

A record has two digests: of the file, and of what the file was made from. It has no date and no
path outside the folder, so it holds wherever `data/` is copied.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from sources import digest, sha256

from altgda.formats.storage import write_text

FORMAT = 1


class Record(NamedTuple):
    rule: str
    wildcards: dict[str, str]
    made_from: str
    sha256: str


@dataclass(frozen=True)
class Job:
    rule: str
    script: Path
    wildcards: dict[str, str]
    params: dict[str, Any]
    input: dict[str, Any]  # under each name, a file or a list of files
    output: dict[str, str]  # those of `outputs` that have a name
    outputs: list[str]

    @property
    def inputs(self) -> list[str]:
        return [file for files in self.input.values() for file in _listed(files)]

    def made_from(self, contents: list[str]) -> str:
        """The digest of all that decides the outputs, given a digest of each input."""
        return digest([self.script, self.wildcards, self.params, self.input, contents])

    def record(self, made_from: str) -> None:
        for file in self.outputs:
            record = Record(self.rule, self.wildcards, made_from, sha256(Path(file)))
            write_text(_place(file), json.dumps({"format": FORMAT, **record._asdict()}) + "\n")


def record_of(file: str) -> Record | None:
    """A record that is lost or unreadable vouches for nothing, so its file is made again."""
    try:
        fields = json.loads(_place(file).read_bytes())
        return Record(**fields) if fields.pop("format") == FORMAT else None
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return None


def _place(file: str) -> Path:
    """That of figures/paper/a.png is data/paper/records/figures/a.png.record."""
    top, run, *rest = Path(f"{file}.record").parts
    return Path("data", run, "records", top, *rest)


def _listed(files: str | list[str]) -> list[str]:
    return [files] if isinstance(files, str) else files
