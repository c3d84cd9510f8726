"""Which rows of a table are titles, which hold its numbers, and which are remarks below."""

from collections import Counter
from dataclasses import dataclass

from altgda.errors import InputError
from altgda.formats.numerals import is_number, is_text, quoted
from altgda.formats.tables.cells import Row, Table
from altgda.formats.tables.notation import is_gap


@dataclass(frozen=True)
class Block:
    """The rows that hold a table's numbers. Its first row and column may be labels."""

    table: Table
    rows: list[Row]
    margin: int  # its first column
    width: int  # the usual number of cells in a row, counted from the table's edge

    @property
    def names(self) -> list[str]:
        """The cells of its first column."""
        return [row.cell(self.margin) for row in self.rows]


def blocks(table: Table) -> tuple[list[Row], Block, list[Row]]:
    """The rows above the numbers, those with them, and those below."""
    rows = table.rows
    numeric = [k for k, row in enumerate(rows) if row.has_numbers]
    if not numeric:
        raise _without_numbers(table)
    widths = Counter(len(rows[k].cells) for k in numeric)
    # On a tie the wider one wins, so that the short row is the one reported.
    width = max(widths, key=lambda w: (widths[w], w))

    def is_prose(row: Row) -> bool:
        return len(row.cells) != width and is_text(row.cells[row.indent])

    def is_title(k: int) -> bool:
        """Prose with a number in it, unless it could be a short first row of labelled payoffs."""
        if k == numeric[-1]:
            return False
        row, after = rows[k : k + 2]
        if is_text(after.cell(row.indent)) and is_number(after.cells[-1]):
            return False
        # Split at its spaces, "Game 2" is as wide as a table of two columns.
        may_be_split = table.delimiter == " " and width == 2 and is_text(row.cells[0])
        stands_apart = after.line > row.line + 1 or is_text(after.cells[-1]) or " " in row.cells[0]
        return is_prose(row) or (may_be_split and stands_apart)

    start, end = next(k for k in numeric if not is_title(k)), numeric[-1] + 1
    if end < len(rows):
        is_detached = rows[end].line > rows[end - 1].line + 1
        if not (is_detached and all(map(is_prose, rows[end:]))):
            end = len(rows)  # they are no remarks, and a later step refuses them as payoffs
    body = rows[start:end]
    return rows[:start], Block(table, body, find_margin(table, body), width), rows[end:]


def find_margin(table: Table, rows: list[Row]) -> int:
    """The table's first column, past empty ones and one that names the row player or ranks rows."""
    margin = min(row.indent for row in rows)
    filled = [row.cell(margin) for row in rows if row.cell(margin)]
    beside = [row.cell(margin + 1) for row in rows]
    if len(rows) < 2 or not all(is_text(cell) and not is_gap(cell) for cell in beside):
        return margin
    are_ranks = len(filled) == len(rows) and all(map(str.isdigit, filled))
    if are_ranks and len(rows[0].cells) > margin + 2:
        table.notes.append("Skipped the numbers before the rows' names.")
        return margin + 1
    names_the_player = len(filled) == 1 and is_text(filled[0])
    return margin + 1 if names_the_player else margin


def _without_numbers(table: Table) -> InputError:
    if not table.rows:
        return InputError(f"{table.source}: found no payoffs, as it is empty but for any comments.")
    # The last cell with a digit was most likely meant as a payoff.
    places = [(row, k) for row in table.rows[-30:] for k, cell in enumerate(row.cells) if cell]
    with_digits = [(row, k) for row, k in places if any(map(str.isdigit, row.cells[k]))]
    row, k = (with_digits or places)[-1]
    return table.error(
        row,
        k,
        f"{quoted(row.cells[k])} is not a number, and nor is any other cell. "
        "Write the row player's payoff in each.",
    )
