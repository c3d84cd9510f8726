"""A table as the text and spreadsheet readers hand it over: cells that know their place."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from altgda.errors import InputError
from altgda.formats.numerals import is_number


@dataclass
class Row:
    line: int
    cells: list[str]  # stripped, and without empty ones at the end

    @property
    def indent(self) -> int:
        """The number of empty cells before the first filled one."""
        return next(k for k, cell in enumerate(self.cells) if cell)

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    source: str
    rows: list[Row]  # blank ones are left out
    delimiter: str | None  # None in a spreadsheet
    notes: list[str] = field(default_factory=list)  # each step adds what it decided
    comments: dict[int, str] = field(default_factory=dict)  # by line
    unit: str = "line"  # what `Row.line` counts
    columns: Sequence[int] = range(2**31)  # those of a sheet that the rows' cells are in

    def comment_above(self, row: Row) -> Row:
        """The words of the comment just above a row, or past one blank line. There may be none."""
        line = row.line - 1 if row.line - 1 in self.comments else row.line - 2
        return Row(line, self.comments.get(line, "").split())

    def error(self, row: Row, column: int | None, message: str) -> InputError:
        place = f"{self.unit} {row.line}"
        if column is not None and self.delimiter is not None:
            place += f", column {column + 1}"
        elif column is not None:
            from openpyxl.utils import get_column_letter  # slow to load, so only for spreadsheets

            place = f"cell {get_column_letter(self.columns[column] + 1)}{row.line}"
        return InputError(f"{self.source}, {place}: {message}")


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def breaks(rows: list[Row]) -> list[int]:
    """The rows that do not directly follow the one before them."""
    return [k for k, (a, b) in enumerate(pairwise(rows), 1) if b.line > a.line + 1]


def whole(cell: str) -> int | None:
    """The count or the index that a cell holds, if it does."""
    return int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 10 else None


def counts(cells: list[str], start: int | None = None) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., written as whole numbers."""
    starts = (0, 1) if start is None else (start,)
    return any(all(cell == str(k) for k, cell in enumerate(cells, first)) for first in starts)


def counts_in_any_order(cells: list[str]) -> bool:
    return counts(sorted(cells, key=lambda cell: (len(cell), cell)))
