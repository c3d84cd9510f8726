"""Tie each file of a build to the checked numbers, through the records of what it was made from."""

from pathlib import Path
from typing import Any

from book import Book, Survey, is_altered


def inventory(book: Book, artifacts: list[str], folders: list[str]) -> dict[str, Any]:
    """The faults, the number of sound files, and the others that lie in the build's folders."""
    found = (file for folder in folders for file in Path(folder).rglob("[!.]*"))
    there = sorted(str(file) for file in found if file.is_file() and file.suffix != ".record")
    outdated = Survey(book, minds_alterations=False).outdated
    faults = [f"{file}: missing" for file in artifacts if file not in there]
    faults += [f"{file}: not as it was built" for file in there if is_altered(file)]
    faults += [f"{file}: out of date" for file in outdated(artifacts)]
    others = outdated(there)
    return {"faults": faults, "sound": len(there) - len(others), "others": others}
