"""What a workbook hides, merges and has yet to compute. openpyxl tells only if it loads all."""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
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
        flags = [each.get("fullCalcOnLoad") for each in root.iterfind("{*}calcPr")]
        view, row = SheetView(is_stale=any(flag in _TRUE for flag in flags)), 0
        entry = next(each for each in root.iterfind("*/{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        for _, element in ElementTree.iterparse(archive.open(_linked(archive, book, "Id", link))):
            tag, has = element.tag.rpartition("}")[2], element.attrib
            if tag == "row":
                row = int(float(has.get("r", row + 1)))
                view.hidden_rows.update([row - 1] if _is_hidden(has) else [])
                element.clear()
            elif tag == "col" and _is_hidden(has):
                view.hidden_columns.update(
                    range(MAX_COLUMNS)[int(has["min"]) - 1 : int(has["max"])]
                )
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(has["ref"])
                view.merges.append((range(top - 1, bottom), range(left - 1, right)))
    return view


def _is_hidden(line: dict[str, str]) -> bool:
    return line.get("hidden") in _TRUE or float(line.get("width", line.get("ht", 1))) == 0


def _linked(archive: zipfile.ZipFile, part: str, key: str, ending: str) -> str:
    """The name of the member that a part of the archive links to."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    target = next(link.attrib["Target"] for link in links if link.attrib[key].endswith(ending))
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
