"""Cells that hold more than a numeral: (4, −4), 6-4, (45), 52% (n=140), or a dash for none."""

import re
from enum import IntEnum
from functools import lru_cache

from altgda.formats.numerals import Marked, is_number, plain
from altgda.formats.tables.cells import Row


class Form(IntEnum):
    NUMBER = 0  # or text, which is no other form either
    PAIR = 1  # both players' payoffs
    SCORE = 2  # 6-4 or 6:4
    SLASHED = 3  # 6/4: a fraction, or a score
    BRACKETED = 4  # an accountant's negative number
    REMARKED = 5  # a number and a remark on it


_INNER_DASH = re.compile(rb"-(?<=\d-)")
_GAP = re.compile(r"-{0,3}|[xX]{1,3}|[×*•·■╲\\/]")
_PAIR = re.compile(r"\(([^()]+)\)|\[([^\[\]]+)\]|([^()\[\]]+)")
_FORMS = {
    Form.SCORE: re.compile(r"(\d[\d.,]*(?: 1/2)?|1/2) ?[-:] {0,2}(\d[\d.,]*(?: 1/2)?|1/2)"),
    Form.SLASHED: re.compile(r"(\d[\d.]*) ?/ ?(\d[\d.]*)"),
    Form.BRACKETED: re.compile(r"[$€£¥]? *\( ?([^-+()][^()]*?) ?\)"),
    Form.REMARKED: re.compile(
        r"([^()\[\]±*†]+?) ?(?:\([^()]*\d[^()]*\)|\[[^\[\]]*\d[^\[\]]*\]|(?:±|\+/-).+|[*†]{1,3})"
    ),
}
LONGEST = 200  # characters in a cell that is more than a numeral


def are_digits(cells: list[str]) -> bool:
    """Whether the cells hold nothing but plain numerals, at a glance."""
    text = "\0".join(cells).encode(errors="replace")
    return not (text.translate(None, b"\0-+.eE0123456789") or _INNER_DASH.search(text))


def is_gap(cell: str) -> bool:
    """Whether a cell is blank, or holds what people write for "does not apply"."""
    return bool(_GAP.fullmatch(plain(cell)))


def as_pair(cell: str) -> list[str] | None:
    """The two numerals in (4, −4), 4; −4 or 4/−4."""
    if len(cell) > LONGEST or not (match := _PAIR.fullmatch(plain(cell))):
        return None
    inside = match[match.lastindex or 0]
    separator = next((mark for mark in (";", ", ", ",", "|") if mark in inside), "/")
    parts = [part.strip() for part in inside.split(separator)]
    return parts if len(parts) == 2 and all(map(is_number, parts)) else None


@lru_cache(2**12, typed=True)  # a table repeats its cells
def parsed(cell: str, pairs: bool = False) -> tuple[Form, list[str]]:
    """A cell's form and its numerals. 3,1 and 3/1 are pairs only in a table of `pairs`."""
    text = str(cell) if isinstance(cell, Marked) else cell
    if pairs and (parts := as_pair(text)):
        return Form.PAIR, parts
    if len(text) > LONGEST:
        return Form.NUMBER, [text]
    for form, pattern in _FORMS.items():
        match = pattern.fullmatch(plain(text))
        is_typeset = form == Form.SLASHED and "/" not in text  # ½ is a fraction beyond doubt
        if match and all(map(is_number, match.groups())) and not is_typeset:
            return form, list(match.groups())
    return Form.NUMBER, [text]


def is_payoff(cell: str, decimal: str | None = None) -> bool:
    return is_number(cell, decimal) or parsed(cell, pairs=True)[0] != Form.NUMBER


def mark_notation(rows: list[Row], *, everywhere: bool) -> None:
    """Let such cells count as numbers, if some stand where no label does.

    Where they fill only the first row or column they are labels, as are a Blotto game's (2, 1).
    """
    not_plain = [row for row in rows if not are_digits(row.cells)]
    first = next((row for row in rows if any(map(is_payoff, row.cells))), None)
    body = [row for row in not_plain if row is not first or row.has_numbers]
    is_inside = any(_is_special(cell) for row in body for cell in row.cells[row.indent + 1 :])
    starts_with_number = any(is_number(row.cells[0]) for row in rows[-2:])
    is_at_start = starts_with_number and any(
        _is_special(row.cells[0]) and row.has_numbers for row in body
    )
    if everywhere or is_inside or is_at_start or not any(row.has_numbers for row in rows):
        for row in not_plain:
            row.cells[:] = [Marked(cell) if _is_special(cell) else cell for cell in row.cells]


def _is_special(cell: str) -> bool:
    return not is_number(cell) and is_payoff(cell)
