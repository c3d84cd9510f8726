"""What a workbook hides, merges and has yet to compute. openpyxl tells only if it loads all."""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

from openpyxl.utils import range_boundaries

MAX_COLUMNS = 2**14
_TRUE = "1", "true"


@dataclass
class SheetView:
    """Rows and columns count from 0."""

    is_stale: bool  # the workbook asks to be computed when it is opened
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[tuple[range, range]] = field(default_factory=list)


def sheet_view(data: bytes, sheet: str) -> SheetView:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = _linked(archive, "", "Type", "/officeDocument")
        root = ElementTree.fromstring(archive.read(book))
        is_stale = any(each.get("fullCalcOnLoad") in _TRUE for each in root.iterfind("{*}calcPr"))
        entry = next(each for each in root.iterfind("*/{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        with archive.open(_linked(archive, book, "Id", link)) as page:
            return _scanned(page, is_stale)


def _scanned(page: IO[bytes], is_stale: bool) -> SheetView:
    view, row = SheetView(is_stale), 0
    for _, element in ElementTree.iterparse(page):
        tag, attributes = element.tag.rpartition("}")[2], element.attrib
        if tag == "row":
            row = int(float(attributes.get("r", row + 1)))
            if _is_hidden(attributes):
                view.hidden_rows.add(row - 1)
            element.clear()
        elif tag == "col" and _is_hidden(attributes):
            first, last = int(attributes["min"]), int(attributes["max"])
            view.hidden_columns.update(range(MAX_COLUMNS)[first - 1 : last])
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            view.merges.append((range(top - 1, bottom), range(left - 1, right)))
    return view


def _is_hidden(attributes: dict[str, str]) -> bool:
    size = attributes.get("width", attributes.get("ht", 1))
    return attributes.get("hidden") in _TRUE or float(size) == 0


def _linked(archive: zipfile.ZipFile, part: str, key: str, ending: str) -> str:
    """The name of the member that a part of the archive links to."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    target = next(link.attrib["Target"] for link in links if link.attrib[key].endswith(ending))
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
