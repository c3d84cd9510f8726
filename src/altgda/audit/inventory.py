"""Tie each file of a build to its record, and so to the results that it was made from."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from altgda.workflow import records
from altgda.workflow.layout import NOTES, RESULTS


def with_their_inputs(results: Iterable[str]) -> list[str]:
    """These results, and all that their records say they were made from."""
    found = dict.fromkeys(results)
    for file in (queue := [*found]):
        record = records.read(file)
        inputs = record.origin.inputs if record and record.origin else {}
        queue += [other for other in inputs if other not in found]
        found |= dict.fromkeys(inputs)
    return sorted(found)


def damage(results: list[str]) -> Iterator[str]:
    """The results that were built and then lost, and those, or their inputs, that were altered.

    If all are gone, the folder has been cleared for a new build.
    """
    is_cleared = not any(Path(file).exists() for file in results)
    for file in with_their_inputs(results):
        if records.is_altered(file):
            yield f"{file}: not as it was built"
        elif file in results and records.read(file) and not (is_cleared or Path(file).exists()):
            yield f"{file}: missing"


def files_of(run: str) -> list[str]:
    """All that lies in a run's folders, but for the build's own notes."""
    found = (file for top in RESULTS for file in Path(top, run).rglob("[!.]*"))
    return sorted(str(file) for file in found if file.is_file() and file.parts[2] not in NOTES)
