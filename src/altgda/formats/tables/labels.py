"""Whether a table's first row and first column are labels.

Text tells labels from payoffs. Where labels would be numbers, only the forms that programs write
are taken as labels, and a form that could also be payoffs is refused until `labels` settles it.
"""

import re

from altgda.errors import InputError
from altgda.formats.numerals import is_number, is_text, quoted
from altgda.formats.tables.blocks import Block
from altgda.formats.tables.cells import Row, Table, breaks, counts, counts_in_any_order
from altgda.formats.tables.notation import Form, is_gap, parsed
from altgda.formats.tables.options import either

# What people and programs write above a column of row labels.
_CORNER = re.compile(
    r"|#|id|index|unnamed: 0|level_0|name|label|strateg(y|ies)|actions?|rows?|.+\\.+", re.IGNORECASE
)


def is_header_in_comment(block: Block, labels: str | None) -> bool:
    """People head a column of ranks with #, which also begins a comment."""
    table, rows = block.table, block.rows
    comment, ranks = table.comment_above(rows[0]), [row.cells[0] for row in rows]
    if not (comment.cell(0) == "#" and len(comment.cells) == block.width > 2):
        return False
    if len(rows) < 2 or not counts_in_any_order(ranks) or is_text(rows[0].cell(1)):
        return False
    if not labels:
        cause = "this could be a comment, or a header in which # heads the rows' numbers"
        raise _unsure(table, comment, None, cause, "both", "none")
    return labels == "both"


def is_text_header(row: Row, block: Block, labels: str | None) -> bool:
    """Whether the row just above the numbers names the columns, and is no title."""
    table, first, names, width = block.table, block.rows[0], block.names, block.width
    heads = row.cells[block.margin :]
    if any(map(is_number, heads)):
        return False
    if sum(map(bool, heads)) < 2:
        return len(row.cells) == width and width - block.margin <= 2

    each_spans_two_columns = len(heads) > 3 and not any(heads[-2:0:-2])
    if each_spans_two_columns and len(row.cells) == width - 1:
        row.cells.append("")
    if len(row.cells) == width:
        return True
    is_adjacent = row.line + 1 == first.line
    if len(row.cells) == width - 1 and heads[0]:  # R leaves out the corner
        if labels == "both" or all(map(is_text, names)) or (len(names) > 2 and counts(names)):
            return True
        if not labels and is_adjacent and counts(names):
            cause = "the first column could be row numbers"
            raise _unsure(table, first, block.margin, cause, "both", "none")
    has_empty_corner = not heads[0]
    if has_empty_corner or (is_adjacent and table.delimiter != " " and len(heads) > width):
        raise misfit(table, row, width - block.margin - has_empty_corner)
    return False


def refuse_lost_row(header: Row, above: list[Row], block: Block) -> None:
    """A row in which no payoff is readable, such as ?,?,?, must not pass for the header."""
    table, margin = block.table, block.margin
    corner, *heads = header.cells[margin:] or [""]
    is_nameless = corner and not any(map(str.isalpha, "".join(heads) or corner))
    follows_a_header = (
        above
        and table.delimiter != " "
        and above[-1].line + 1 == header.line
        and len(above[-1].cells) == len(header.cells) > margin + 2
        and all(above[-1].cells[margin + 1 :])
    )
    if follows_a_header or (is_nameless and not _CORNER.fullmatch(corner)):
        cause = "this row holds no number, and is not clearly the header"
        raise _unsure(table, header, None, cause, "columns (or both)")


def starts_with_header(block: Block) -> bool:
    """Whether the first row that has numbers in it names the columns."""
    table, margin, (first, *rest) = block.table, block.margin, block.rows
    if not rest:
        return False
    corner, *heads = first.cells[margin:] or [""]
    names = block.names[1:]
    are_named = all(map(is_text, names))
    yes = "both" if are_named or not corner else "columns"
    no = "rows" if are_named else "none"

    lacks_corner = len(first.cells) == block.width - 1 and are_named and not is_text(corner)
    if lacks_corner:
        if counts([corner, *heads]):
            return True
        raise _unsure(table, first, None, "this row could be labels, or lack its own", yes)
    if len(first.cells) != block.width:
        return False
    if _CORNER.fullmatch(corner):
        if corner or any(map(is_text, names + heads)) or (counts(heads) and counts(names)):
            return True
        raise _unsure(table, first, margin, "this cell is empty, as above labels", "both")
    if are_named and is_gap(rest[0].cell(margin + 1)) and counts(heads[: len(rest)]):
        return True  # a cross table, whose diagonal begins below
    if is_text(corner) and not are_named and counts(heads, 0) and counts(names):
        return True  # pandas, with a named index

    start = margin + are_named  # of the payoffs
    has_text_head = any(map(is_text, heads))
    if has_text_head or (is_text(corner) and not any(map(is_text, names))):
        column = next(k for k in range(start, block.width) if is_text(first.cell(k)))
        cause = f"{quoted(first.cells[column])} is not a number, but others in this row are"
        flag = "columns (or both)" if has_text_head and not are_named else "both"
        raise _unsure(table, first, column, cause, flag)

    numbers = heads if are_named else [corner, *heads]
    if len(numbers) < 2:
        return False
    if table.delimiter == "|" and breaks(block.rows) == [1] and counts(numbers):
        cause = "this row stands above the rule, as a header does"
        raise _unsure(table, first, None, cause, yes, no)
    if counts(numbers, 0) and len(numbers) + len(rest) > 3:
        are_floats = all("." in cell for row in rest for cell in row.cells[start:])
        if are_floats and len(numbers) > 2 and len(rest) > 1:
            return True  # pandas writes 1.0 for a payoff and 1 for a label
        cause = "the row 0, 1, ... could be payoffs or the header that pandas writes"
        raise _unsure(table, first, None, cause, yes, no)
    return False


def has_row_labels(block: Block, heads: list[str]) -> bool:
    names, columns = block.names, block.width - block.margin
    yes, no = ("both", "columns") if heads else ("rows", "none")
    if heads and (len(heads) < columns or not heads[0]):
        return True
    if all(map(is_text, names)):
        _refuse_bracketed_names(block, yes)
        if not heads:
            _refuse_mangled_names(block)
        return True
    if columns == 1:
        return False
    if heads and _CORNER.fullmatch(heads[0]):
        return True
    if len(names) > 2 and counts(names, None if heads else 0):
        cause = "this column could be row numbers"
        raise _unsure(block.table, block.rows[0], block.margin, cause, yes, no)
    return False


def _refuse_bracketed_names(block: Block, yes: str) -> None:
    """(2, 1) and (1), (2), ... are labels. But (45) may be a negative payoff."""
    names = block.names
    inside = [name.strip("()") for name in names if parsed(name)[0] == Form.BRACKETED]
    if len(inside) == len(names) and not (counts(inside) or "," in "".join(inside)):
        cause = f"{quoted(names[0])} could be a label, or a negative number"
        labels, payoffs = (f"--labels {yes}", "it is a label"), ("--read-as accounting", "not")
        raise block.table.error(block.rows[0], block.margin, either(cause, labels, payoffs))


def _refuse_mangled_names(block: Block) -> None:
    """Such as 1.2.3, with digits and no letter."""
    letterless = [name for name in block.names if not any(map(str.isalpha, name))]
    if any(map(str.isdigit, "".join(letterless))):
        row = block.rows[block.names.index(letterless[0])]
        cause = f"{quoted(letterless[0])} is neither a number nor a name"
        raise _unsure(block.table, row, block.margin, cause, "rows")


def _unsure(
    table: Table, row: Row, column: int | None, cause: str, yes: str, no: str | None = None
) -> InputError:
    """`yes` and `no` are the words of --labels that settle the doubt in each way."""
    otherwise = f"--labels {no} if they are payoffs" if no else "else correct the file"
    return table.error(
        row, column, f"{cause}. Pass --labels {yes} if these are labels, or {otherwise}."
    )


def misfit(table: Table, header: Row, count: int) -> InputError:
    return table.error(
        header,
        None,
        f"these labels do not match the {count} payoffs in the rows below. "
        "Give each column one label, or start the line with # if it is a title.",
    )
