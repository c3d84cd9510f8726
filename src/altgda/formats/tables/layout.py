"""Which cells of a table are labels and payoffs.

Text tells labels from payoffs. Where labels would be numbers, only the forms that programs write
are taken as labels, and a form that could also be payoffs is refused until `labels` settles it.
"""

import re
from dataclasses import dataclass
from itertools import pairwise

from altgda.errors import InputError
from altgda.formats.numerals import is_number, is_text, quoted
from altgda.formats.tables.blocks import blocks
from altgda.formats.tables.cells import Row, Table, breaks, counts, counts_in_any_order, whole
from altgda.formats.tables.notation import Form, is_gap, parsed
from altgda.formats.tables.options import either

# What people and programs write above a column of row labels.
_CORNER = re.compile(
    r"|#|id|index|unnamed: 0|level_0|name|label|strateg(y|ies)|actions?|rows?|.+\\.+", re.IGNORECASE
)
_OLD_INDEX = re.compile(r"Unnamed: 0(\.\d+)?")  # which pandas read as a column and saved again


@dataclass
class Layout:
    body: list[Row]
    columns: range  # where the payoffs are in each row of the body
    row_labels: list[str] | None
    column_labels: list[str] | None


def find_layout(table: Table, labels: str | None) -> Layout:
    above, body, below, width = blocks(table)
    margin = _margin(table, body)
    if not above and _is_header_in_comment(table, body, width, labels):
        above, labels = [table.comment_above(body[0])], "both"
    names = [row.cell(margin) for row in body]
    header = None
    if above and labels not in ("none", "rows") and (names[0] or len(body) == 1):
        header = _text_header(table, above[-1], body, margin, width, labels)
    if header:
        above.pop()
        if not labels:
            _refuse_lost_row(table, header, above, margin)
    elif labels in ("columns", "both") or (not labels and _is_header(table, body, margin, width)):
        header, body = body[0], body[1:]
        if not body:
            raise table.error(header, None, "there are no payoffs below these labels.")
        margin = min(margin, _margin(table, body))

    while header and _OLD_INDEX.fullmatch(header.cell(margin + 1)):
        margin += 1
    heads = header.cells[margin:] if header else []
    if labels:
        labelled = labels in ("rows", "both")
    else:
        labelled = _has_row_labels(table, body, margin, width, heads)
    columns = range(margin + labelled, width)
    if not columns:
        raise table.error(body[0], None, "there are no payoffs beside this label.")
    if labelled and len(heads) == len(columns) + 1:
        heads = heads[1:]
    if header and len(heads) != len(columns):
        raise _misfit(table, header, len(columns))
    names = [row.cell(margin) for row in body] if labelled else []
    _note(table, above + below, names, heads)
    if not labels:
        _note_counting(table, body, columns, names, heads)
    return Layout(body, columns, names or None, heads or None)


def _note(table: Table, skipped: list[Row], names: list[str], heads: list[str]) -> None:
    for row in skipped[:5]:
        text = quoted(" ".join(row.cells).strip())
        table.notes.append(f"Skipped {text} on {table.unit} {row.line}.")
    if len(skipped) > 5:
        table.notes.append(f"Skipped {len(skipped) - 5} more lines of text.")
    found = {"the first column": names, "the first row": heads}
    places = " and ".join(place for place, labels in found.items() if labels)
    table.notes.append(
        f"Labels are in {places}." if places else "No labels: every cell is a payoff."
    )


def _note_counting(
    table: Table, body: list[Row], columns: range, names: list[str], heads: list[str]
) -> None:
    """A first row or column of payoffs that rises in equal steps may be labels after all."""
    lines = []
    if not heads and len(body) > 1:
        lines.append(("row", body[0].cells[columns.start :], "both" if names else "columns"))
    if not names and len(columns) > 1:
        lines.append(
            ("column", [row.cell(columns.start) for row in body], "both" if heads else "rows")
        )
    for line, cells, flag in lines:
        numbers = [number for cell in cells if (number := whole(cell)) is not None]
        steps = {b - a for a, b in pairwise(numbers)}
        rises = len(numbers) == len(cells) > 2 and len(steps) == 1 and min(steps) > 0
        if rises or counts(cells):
            table.notes.append(
                f"The first {line}, {quoted(', '.join(cells[:20]))}, is read as payoffs. "
                f"Pass --labels {flag} if these are labels."
            )


def _is_header_in_comment(table: Table, body: list[Row], width: int, labels: str | None) -> bool:
    """People head a column of ranks with #, which also begins a comment."""
    comment, ranks = table.comment_above(body[0]), [row.cells[0] for row in body]
    if not (comment.cell(0) == "#" and len(comment.cells) == width > 2):
        return False
    if len(body) < 2 or not counts_in_any_order(ranks) or is_text(body[0].cell(1)):
        return False
    if not labels:
        cause = "this could be a comment, or a header in which # heads the rows' numbers"
        raise _unsure(table, comment, None, cause, "both")
    return labels == "both"


def _margin(table: Table, body: list[Row]) -> int:
    """The table's first column, past empty ones and one that names the row player or ranks rows."""
    margin = min(row.indent for row in body)
    filled = [row.cell(margin) for row in body if row.cell(margin)]
    beside = [row.cell(margin + 1) for row in body]
    if len(body) < 2 or not all(is_text(cell) and not is_gap(cell) for cell in beside):
        return margin
    if (
        len(filled) == len(body)
        and all(map(str.isdigit, filled))
        and len(body[0].cells) > margin + 2
    ):
        table.notes.append("Skipped the numbers before the rows' names.")
        return margin + 1
    return margin + (len(filled) == 1 and is_text(filled[0]))


def _text_header(
    table: Table, row: Row, body: list[Row], margin: int, width: int, labels: str | None
) -> Row | None:
    """The row just above the numbers if it names the columns, or None if it is a title."""
    heads, names = row.cells[margin:], [below.cell(margin) for below in body]
    if any(map(is_number, heads)):
        return None
    several = sum(map(bool, heads)) > 1
    if several and len(row.cells) == width - 1 and len(heads) > 3 and not any(heads[-2:0:-2]):
        row.cells.append("")  # each label spans two columns
    if len(row.cells) == width and (several or width - margin <= 2):
        return row
    adjacent = row.line + 1 == body[0].line
    if several and len(row.cells) == width - 1 and heads[0]:  # R leaves out the corner
        if labels == "both" or all(map(is_text, names)) or (len(body) > 2 and counts(names)):
            return row
        if not labels and adjacent and counts(names):
            raise _unsure(table, body[0], margin, "the first column could be row numbers", "both")
    if several and (not heads[0] or (adjacent and table.delimiter != " " and len(heads) > width)):
        raise _misfit(table, row, width - margin - (not heads[0]))
    return None


def _refuse_lost_row(table: Table, header: Row, above: list[Row], margin: int) -> None:
    """A row in which no payoff is readable, such as ?,?,?, must not pass for the header."""
    corner, *heads = header.cells[margin:] or [""]
    nameless = corner and not any(map(str.isalpha, "".join(heads) or corner))
    second = (
        above
        and table.delimiter != " "
        and above[-1].line + 1 == header.line
        and len(above[-1].cells) == len(header.cells) > margin + 2
        and all(above[-1].cells[margin + 1 :])
    )
    if second or (nameless and not _CORNER.fullmatch(corner)):
        cause = "this row holds no number, and is not clearly the header"
        raise _unsure(table, header, None, cause, "columns (or both)", None)


def _is_header(table: Table, body: list[Row], margin: int, width: int) -> bool:
    """Whether the first row that has numbers in it names the columns."""
    first, rest = body[0], body[1:]
    if not rest:
        return False
    corner, *heads = first.cells[margin:] or [""]
    names = [row.cell(margin) for row in rest]
    named = all(map(is_text, names))
    both = "both" if named or not corner else "columns"
    if len(first.cells) == width - 1 and named and not is_text(corner):  # no corner cell
        if counts([corner, *heads]):
            return True
        raise _unsure(table, first, None, "this row could be labels, or lack its own", both, None)
    if len(first.cells) != width:
        return False
    if _CORNER.fullmatch(corner):
        if corner or any(map(is_text, names + heads)) or (counts(heads) and counts(names)):
            return True
        raise _unsure(table, first, margin, "this cell is empty, as above labels", "both", None)
    if named and is_gap(rest[0].cell(margin + 1)) and counts(heads[: len(rest)]):
        return True  # a cross table, whose diagonal begins below
    if is_text(corner) and not named and counts(heads, 0) and counts(names):
        return True  # pandas, with a named index
    if any(map(is_text, heads)) or (is_text(corner) and not any(map(is_text, names))):
        column = next(k for k in range(margin + named, width) if is_text(first.cell(k)))
        cause = f"{quoted(first.cells[column])} is not a number, but others in this row are"
        flag = "both" if named or not any(map(is_text, heads)) else "columns (or both)"
        raise _unsure(table, first, column, cause, flag, None)
    heads = heads if named else [corner, *heads]
    if table.delimiter == "|" and breaks(body) == [1] and len(heads) > 1 and counts(heads):
        cause = "this row stands above the rule, as a header does"
        raise _unsure(table, first, None, cause, both, "rows" if named else "none")
    if counts(heads, 0) and len(heads) > 1 and len(heads) + len(rest) > 3:
        floats = all("." in cell for row in rest for cell in row.cells[margin + named :])
        if floats and len(heads) > 2 and len(rest) > 1:
            return True  # pandas writes 1.0 for a payoff and 1 for a label
        cause = "the row 0, 1, ... could be payoffs or the header that pandas writes"
        raise _unsure(table, first, None, cause, both, "rows" if named else "none")
    return False


def _has_row_labels(
    table: Table, body: list[Row], margin: int, width: int, heads: list[str]
) -> bool:
    names = [row.cell(margin) for row in body]
    yes, no = ("both", "columns") if heads else ("rows", "none")
    if heads and (len(heads) < width - margin or not heads[0]):
        return True
    if all(map(is_text, names)):
        mangled = [name for name in names if not any(map(str.isalpha, name))]
        # Below a corner, (2, 1) and (1), (2), ... are labels. But (45) may be a negative payoff.
        inside = [name.strip("()") for name in names if parsed(name)[0] == Form.BRACKETED]
        if len(inside) == len(names) and not (counts(inside) or "," in "".join(inside)):
            cause = f"{quoted(names[0])} could be a label, or a negative number"
            labels, payoffs = (f"--labels {yes}", "it is a label"), ("--read-as accounting", "not")
            raise table.error(body[0], margin, either(cause, labels, payoffs))
        if not heads and any(c.isdigit() for name in mangled for c in name):
            cause = f"{quoted(mangled[0])} is neither a number nor a name"
            raise _unsure(table, body[names.index(mangled[0])], margin, cause, yes, None)
        return True
    if width - margin == 1:
        return False
    if heads and _CORNER.fullmatch(heads[0]):
        return True
    if len(body) > 2 and counts(names, None if heads else 0):
        raise _unsure(table, body[0], margin, "this column could be row numbers", yes, no)
    return False


def _unsure(
    table: Table, row: Row, column: int | None, cause: str, yes: str, no: str | None = "none"
) -> InputError:
    otherwise = f"--labels {no} if they are payoffs" if no else "else correct the file"
    return table.error(
        row, column, f"{cause}. Pass --labels {yes} if these are labels, or {otherwise}."
    )


def _misfit(table: Table, header: Row, count: int) -> InputError:
    return table.error(
        header,
        None,
        f"these labels do not match the {count} payoffs in the rows below. "
        "Give each column one label, or start the line with # if it is a title.",
    )
