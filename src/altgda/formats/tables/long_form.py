"""Tables with a line for each payoff: its row, its column, and the number."""

from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np

from altgda.formats.limits import check_payoffs
from altgda.formats.numerals import is_number, is_text, label, number, quoted
from altgda.formats.tables.cells import Row, Table, breaks, counts, counts_in_any_order, whole
from altgda.formats.tables.layout import Layout
from altgda.formats.tables.notation import Form
from altgda.formats.tables.options import AS_MATRIX, Options, either
from altgda.formats.tables.payoffs import ABSENT, Payoffs, first_place

WIDEST = 12  # columns
CONVINCING = 6  # lines: fewer make a grid too often by chance


@dataclass
class Listing:
    """Its layout has a row for each line, and a column for each kind of number."""

    layout: Layout
    keys: tuple[list[str], list[str]]  # each line's row, and its column


def find_listing(table: Table, options: Options) -> Listing | None:
    """It is one if two columns of names or indices run through all pairs of their entries."""
    is_asked = "long" in options.read_as
    if not table.rows or "matrix" in options.read_as or (options.labels and not is_asked):
        return None
    candidates = _candidates(table)
    if is_asked and not candidates:
        raise table.error(table.rows[-1], None, "this is not a row, a column and then a payoff.")
    listing: Listing | None
    if is_asked:  # the two columns that repeat the most are the keys
        listing = min(candidates, key=_matrix_size)
    else:
        listing = next((each for each in candidates if _is_convincing(table, each)), None)
    if not listing:
        return None
    table.notes.append("Each line gives a row, a column and their payoff.")
    has_header = listing.layout.column_labels is not None
    if skipped := len(table.rows) - len(listing.layout.body) - has_header:
        table.notes.append(f"Skipped {skipped} line{'s' * (skipped > 1)} of text.")
    return listing


def _matrix_size(listing: Listing) -> int:
    rows, columns = listing.keys
    return len(set(rows)) * len(set(columns))


def _candidates(table: Table) -> list[Listing]:
    """The list with its keys first, and the list with its payoffs first, where each could be."""
    if len(table.rows[-1].cells) > WIDEST:
        return []
    numeric = [k for k, row in enumerate(table.rows) if len(row.cells) > 2 and row.has_numbers]
    if not numeric:
        return []
    above, body = table.rows[: numeric[0]], table.rows[numeric[0] : numeric[-1] + 1]
    if len(body) > 1 and body[0].cells[-3:] == ["level_0", "level_1", "0"]:  # a stacked DataFrame
        above, body = body[:1], body[1:]
    following = table.rows[numeric[-1] + 1 :][:1]
    if following and not breaks(body[-1:] + following):
        body += following  # it has lost its payoff, which a later step reports
    margin, width = min(row.indent for row in body), max(len(row.cells) for row in body)
    if width - margin > 3 and counts([row.cell(margin) for row in body]):
        margin += 1  # the index that pandas writes
    has_header = above and width - margin <= len(above[-1].cells) <= width
    heads = above[-1].cells[margin - width :] if has_header else None

    found = [_listing(body, heads, margin, width)]
    firsts = {row.cell(margin) for row in body}
    if heads and len(heads) == 3 and len(firsts) > 3 and all(map(is_number, firsts)):
        turned = [
            replace(row, cells=[*row.cells[:margin], *row.cells[margin + 1 :], row.cell(margin)])
            for row in body
        ]
        found.append(_listing(turned, heads[1:] + heads[:1], margin, width))
    return [listing for listing in found if listing]


def _listing(body: list[Row], heads: list[str] | None, margin: int, width: int) -> Listing | None:
    rows = [_key(row.cell(margin)) for row in body]
    columns = [_key(row.cell(margin + 1)) for row in body]
    numbers = range(margin + 2, width)
    if not (numbers and all(rows) and all(columns)):
        return None
    return Listing(Layout(body, numbers, None, heads and heads[2:]), (rows, columns))


def _key(cell: str) -> str:
    """NumPy writes an index as 1.000e+00."""
    value = number(cell) if "." in cell else None
    return str(int(value)) if value is not None and value.is_integer() else normalize("NFC", cell)


def _is_convincing(table: Table, listing: Listing) -> bool:
    """Names need little more evidence. Indices could be payoffs, so they need a grid and a size."""
    layout, lines = listing.layout, list(zip(*listing.keys, strict=True))
    rows, columns = entries = [set(key) for key in listing.keys]
    are_names = [all(map(is_text, each)) for each in entries]
    repeat = all(1 < len(each) < len(lines) for each in entries)
    numbers = len(layout.columns)
    if all(are_names):
        return repeat or numbers == 1
    if not repeat:
        return False

    are_distinct = len(set(lines)) == len(lines)
    lacks_diagonal = rows == columns and all(a != b for a, b in lines)
    is_grid = are_distinct and len(lines) == len(rows) * (len(columns) - lacks_diagonal)
    if any(are_names):
        is_sure, is_possible = is_grid, numbers <= 2
    else:
        is_sure, is_possible = _weigh_indices(listing, are_distinct=are_distinct, is_grid=is_grid)
    if is_possible and not is_sure:
        cause = "the first two columns could say which row and column a line is about"
        as_long = "--read-as long", "they do"
        raise table.error(layout.body[0], None, either(cause, as_long, AS_MATRIX))
    return is_sure


def _weigh_indices(listing: Listing, *, are_distinct: bool, is_grid: bool) -> tuple[bool, bool]:
    """Whether two columns of numbers surely are a list's keys, and whether they may be."""
    layout, (rows, columns) = listing.layout, map(set, listing.keys)
    has_header, is_long = layout.column_labels is not None, len(layout.body) >= CONVINCING
    is_sorted = are_distinct and _is_sorted(*listing.keys)
    are_indices = counts_in_any_order([*rows]) and counts_in_any_order([*columns])
    signs, numbers = is_long + are_indices + has_header + is_sorted, len(layout.columns)
    # The number of payoffs that could not be an index.
    unlike = len({row.cell(layout.columns.start) for row in layout.body} - rows - columns)

    is_sure = is_grid and numbers == 1 and signs >= 3 and (is_long or (has_header and unlike > 1))
    may_be_grid = is_grid and signs >= 2 and (is_long or unlike > 0)
    # Pairs may be missing or repeated. Then the payoffs must be quite unlike the indices.
    may_be_faulty = has_header and are_indices and numbers == 1 and unlike > 3
    is_narrow = has_header or numbers <= 1 + is_long
    return is_sure, is_narrow and (may_be_grid or may_be_faulty or (is_sorted and is_long))


def _is_sorted(rows: list[str], columns: list[str]) -> bool:
    """Whether these are indices, which run by rows or by columns."""
    i, j = ([k for cell in key if (k := whole(cell)) is not None] for key in (rows, columns))
    if not len(i) == len(j) == len(rows):
        return False
    orders = [*zip(i, j, strict=True)], [*zip(j, i, strict=True)]
    return any(order == sorted(order) for order in orders)


def pivoted(payoffs: Payoffs, listing: Listing) -> Payoffs:
    """The matrix, from one column of payoffs. A pair that no line gives stays NaN."""
    if payoffs.values.shape[1] > 1:
        heads = ", ".join(map(quoted, payoffs.column_labels or ["column 2"]))
        raise payoffs.error(
            0,
            0,
            "a line has several numbers, which are not two payoffs with one sum. A general-sum "
            f"game cannot be solved here. To leave a number out, name it to --drop: {heads}.",
        )
    rows, columns = (_in_order(key) for key in listing.keys)
    if set(rows) == set(columns):
        columns = rows
    check_payoffs(len(rows) * len(columns), payoffs.table.source)
    lines = np.full((len(rows), len(columns)), ABSENT)
    for k, (row, column) in enumerate(zip(*listing.keys, strict=True)):
        if (earlier := lines[rows[row], columns[column]]) != ABSENT:
            twice = f"{quoted(row)} against {quoted(column)}"
            before = f"{payoffs.table.unit} {listing.layout.body[earlier].line}"
            raise payoffs.error(k, 0, f"{twice} is also on {before}. Give each pair once.")
        lines[rows[row], columns[column]] = k
    matrix = payoffs.rearranged(
        lambda each: each[lines, 0], [*map(label, rows)], [*map(label, columns)]
    )
    is_absent = lines == ABSENT
    return replace(
        matrix,
        values=np.where(is_absent, np.nan, matrix.values),
        forms=np.where(is_absent, Form.NUMBER, matrix.forms),
        origins=np.where(is_absent, ABSENT, matrix.origins),
    )


def _in_order(key: list[str]) -> dict[str, int]:
    """Indices by their size, and names as they first appear."""
    names = list(dict.fromkeys(key))
    if all(map(str.isdigit, names)):
        names.sort(key=lambda name: (len(name), name))
    return {name: k for k, name in enumerate(names)}


def refuse_unpivoted(payoffs: Payoffs, options: Options) -> None:
    """One column of payoffs whose labels repeat is a list, with one of its two keys missing."""
    names = payoffs.row_labels or []
    is_column, names_repeat = payoffs.values.shape[1] == 1, len(set(names)) < len(names)
    if is_column and names_repeat and "matrix" not in options.read_as:
        cause = "labels repeat beside a single column. If this is a list, give every line its row"
        raise payoffs.error(0, 0, f"{cause} and its column. If not, pass --read-as matrix.")


def refuse_absent(payoffs: Payoffs) -> None:
    if (is_absent := (payoffs.origins == ABSENT) & np.isnan(payoffs.values)).any():
        assert payoffs.row_labels and payoffs.column_labels
        i, j = first_place(is_absent)
        pair = f"{quoted(payoffs.row_labels[i])} against {quoted(payoffs.column_labels[j])}"
        raise payoffs.error(i, j, f"no line gives the payoff of {pair}. Add one, even if it is 0.")
