"""A first line that gives the game's size, as lrsnash and many course files have."""

from altgda.formats.tables.cells import Row, Table, breaks, whole
from altgda.formats.tables.options import AS_MATRIX, Options, either


def strip_size(table: Table, options: Options) -> int | None:
    """Remove such a line, and return the number of rows that it announces."""
    first = next((row for row in table.rows if row.has_numbers), None)
    if not first or "matrix" in options.read_as:
        return None
    sizes = [whole(cell) or 0 for cell in first.cells[:4]]
    rest = (
        [row for row in table.rows if row.line > first.line and row.has_numbers]
        if all(sizes)
        else []
    )
    if len(sizes) == 3:
        _refuse_entries(table, first, rest, *sizes)
    m, n = sizes[0], sizes[-1]  # one number stands for both
    fits = len(sizes) < 3 and len(rest) in (m, 2 * m) and {len(row.cells) for row in rest} == {n}
    is_asked = "sized" in options.read_as
    if is_asked and not fits:
        raise table.error(first, None, "this is not the size of the matrix that follows.")
    # Only a line as wide as the rows could be one of them.
    if not fits or not (is_asked or len(sizes) != n or _stands_out(table, first, rest, m)):
        return None
    table.rows.remove(first)
    table.notes.append(f"{table.unit.capitalize()} {first.line} gives the size, {m} × {n}.")
    return m


def _stands_out(table: Table, first: Row, rest: list[Row], m: int) -> bool:
    """Whether the line surely is the size. If it well may be we ask, and else we note it."""
    is_apart, is_twice = bool(breaks([first, rest[0]])), len(rest) == 2 * m
    alone_is_whole = not any(cell.lstrip("-").isdigit() for row in rest for cell in row.cells)
    if (is_twice and breaks(rest) == [m] and m > 1) or (is_apart and alone_is_whole):
        return True
    is_likely = is_apart or (table.delimiter == " " and (alone_is_whole or is_twice))
    if len(first.cells) > 1 and is_likely:
        cause = "this could be the game's size, or its first row"
        sized = "--read-as sized", "it is the size"
        raise table.error(first, None, either(cause, sized, AS_MATRIX))
    table.notes.append("The first row is read as payoffs. Pass --read-as sized if it is the size.")
    return False


def _refuse_entries(table: Table, first: Row, rest: list[Row], m: int, n: int, count: int) -> None:
    """A sparse matrix may have lost its Matrix Market header."""
    places = {(whole(row.cell(0)) or 0, whole(row.cell(1)) or 0) for row in rest}
    are_inside = all(1 <= i <= m and 1 <= j <= n for i, j in places)
    if len(rest) == len(places) == count > 3 and are_inside and len(rest[0].cells) == 3:
        raise table.error(
            first,
            None,
            "this could be the size of a sparse matrix, whose entries follow. If so, put "
            "'%%MatrixMarket matrix coordinate real general' above it. If these are payoffs, pass "
            "--read-as matrix.",
        )
