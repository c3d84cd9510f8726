"""Which rows of a table are titles, which hold its numbers, and which are remarks below."""

from collections import Counter

from altgda.errors import InputError
from altgda.formats.numerals import is_number, is_text, quoted
from altgda.formats.tables.cells import Row, Table


def blocks(table: Table) -> tuple[list[Row], list[Row], list[Row], int]:
    """The rows above the numbers, those with them, those below, and the table's width."""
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
        # Split at its spaces, "Game 2" is as wide as a table of two columns.
        apart = after.line > row.line + 1 or is_text(after.cells[-1]) or " " in row.cells[0]
        words = table.delimiter == " " and is_text(row.cells[0]) and apart
        labelled = is_text(after.cell(row.indent)) and is_number(after.cells[-1])
        return (is_prose(row) or (words and width == 2)) and not labelled

    start, end = next(k for k in numeric if not is_title(k)), numeric[-1] + 1
    if end < len(rows):
        detached = rows[end].line > rows[end - 1].line + 1
        end = end if detached and all(map(is_prose, rows[end:])) else len(rows)
    return rows[:start], rows[start:end], rows[end:], width


def _without_numbers(table: Table) -> InputError:
    if not table.rows:
        return InputError(f"{table.source}: found no payoffs, as it is empty but for any comments.")
    places = [(row, k) for row in table.rows[-30:] for k, cell in enumerate(row.cells) if cell]
    row, k = max(reversed(places), key=lambda p: any(map(str.isdigit, p[0].cells[p[1]])))
    return table.error(
        row,
        k,
        f"{quoted(row.cells[k])} is not a number, and nor is any other cell. "
        "Write the row player's payoff in each.",
    )
