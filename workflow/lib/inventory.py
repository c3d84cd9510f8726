"""Tie each file of a build to the checked numbers, through the records of what it was made from."""

from pathlib import Path
from typing import Any

from book import Book, Survey, is_altered


def inventory(book: Book, artifacts: list[str], folders: list[str]) -> dict[str, Any]:
    """The faults, the number of sound files, and the others that lie in the build's folders."""
    found = (file for folder in folders for file in Path(folder).rglob("[!.]*"))
    existing = sorted(str(f) for f in found if f.is_file() and f.suffix != ".record")
    outdated = Survey(book, minds_alterations=False).outdated
    faults = [f"{file}: missing" for file in artifacts if file not in existing]
    faults += [f"{file}: not as it was built" for file in existing if is_altered(file)]
    faults += [f"{file}: out of date" for file in outdated(artifacts)]
    others = outdated(existing)
    return {"faults": faults, "sound": len(existing) - len(others), "others": others}
