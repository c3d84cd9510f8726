"""From cells to numbers: the decimal mark, and what the table means by its notation."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from altgda.errors import InputError
from altgda.formats.limits import check_payoffs
from altgda.formats.numerals import DECIMALS, Marked, Stored, is_number, number, plain, quoted
from altgda.formats.tables.cells import Row, Table
from altgda.formats.tables.layout import Layout
from altgda.formats.tables.notation import Form, are_digits, as_pair, is_gap, parsed
from altgda.formats.tables.options import Options, either
from altgda.formats.tables.payoffs import Payoffs, first_place
from altgda.model.arrays import Array

_LIKE_A_DECIMAL = re.compile(r"[-−]?\d+,(\d|[1-9]\d+)")
_PADDED = re.compile(r",0\d")


def read_numbers(table: Table, layout: Layout, options: Options) -> tuple[Payoffs, Array]:
    """The first numeral of each cell, as its payoff so far, and the last: the 4 of 6-4."""
    m, n = len(layout.body), len(layout.columns)
    check_payoffs(m * n, table.source)
    if not options.decimal and table.delimiter == ",":
        _refuse_split_numbers(table, layout)
    pairs = _holds_pairs(table, layout, options)
    decimal = options.decimal or _decimal(table, layout, pairs)
    if decimal == "comma":
        table.notes.append("Numbers have decimal commas.")

    values, last_numerals = np.full((m, n), np.nan), np.zeros((m, n))
    forms = np.zeros((m, n), np.int8)
    for i, row in enumerate(layout.body):
        cells = row.cells[layout.columns.start :]
        if len(cells) > n:
            raise _ragged(table, row, layout)
        if decimal == "point" and are_digits(cells):  # ten times as fast
            with suppress(ValueError):
                values[i, : len(cells)] = np.array(cells, float)
                continue
        for j, cell in enumerate(cells):
            forms[i, j], numerals = parsed(cell, pairs)
            found = [_value(numeral, decimal) for numeral in numerals]
            values[i, j], last_numerals[i, j] = found[0], found[-1]
    values[np.isinf(values) | ~np.isfinite(last_numerals)] = np.nan
    if pairs:
        values[forms != Form.PAIR] = np.nan
    seconds = last_numerals if pairs else None
    origins = np.arange(m * n, dtype=np.int32).reshape(m, n)
    labels = layout.row_labels, layout.column_labels
    return Payoffs(table, layout, values, seconds, forms, origins, *labels), last_numerals


def _value(numeral: str, decimal: str) -> float:
    value = number(numeral, decimal)
    return math.nan if value is None else value


def _refuse_split_numbers(table: Table, layout: Layout) -> None:
    """Commas cut an unquoted 1,000 or 0,05 in two, which shows as a leading zero."""
    for row in layout.body:
        cells = row.cells[layout.columns.start :]
        if not _PADDED.search(",".join(cells)):
            continue
        for column, cell in enumerate(cells[1:], layout.columns.start + 1):
            if cell.isdigit() and cell.startswith("0") and len(cell) > 1:
                raise table.error(
                    row,
                    column,
                    f"{quoted(cell)} looks like the end of a number cut at its comma. Quote "
                    "such numbers, or pass --decimal point if this is a payoff.",
                )


def _holds_pairs(table: Table, layout: Layout, options: Options) -> bool:
    """Textbooks write both players' payoffs as 3,1. Decimals show by having more places."""
    rows = (row.cells[layout.columns.start :] for row in layout.body[:100])
    cells = [cell for cells in rows for cell in cells[:100] if not is_gap(cell)]
    pairs = [cell for cell in cells if as_pair(cell)]
    if 2 * len(pairs) <= len(cells):
        return False
    # 3,1 and 3/1 could each be one number, and so could (3,1) among others without brackets.
    may_be_negative = "accounting" in options.read_as or any(cell[0] != "(" for cell in cells)
    singles = {Form.SLASHED, Form.BRACKETED} if may_be_negative else {Form.SLASHED}
    are_single = all(is_number(str(cell)) or parsed(cell)[0] in singles for cell in pairs)
    if "bimatrix" in options.read_as or not are_single:
        return True
    _refuse_possible_pairs(table, layout, cells, options)
    return False


def _refuse_possible_pairs(
    table: Table, layout: Layout, cells: list[str], options: Options
) -> None:
    """Cells that are each one number, unless they look too much like two."""
    numerals = [parts for cell in cells if (parts := as_pair(cell))]
    sums = {(number(a) or 0) + (number(b) or 0) for a, b in numerals}
    have_one_sum = len(numerals) == len(cells) and len(sums) == 1 and len(set(cells)) > 2
    if not options.decimal and all(map(_LIKE_A_DECIMAL.fullmatch, cells)):
        seconds = [second for _, second in numerals]
        are_short = "0" in seconds or max(map(len, seconds)) == 1
        # Semicolons go with decimal commas.
        is_doubtful = have_one_sum or (are_short and table.delimiter != ";")
        other = "--decimal comma", "these are decimals"
    else:  # without a minus sign they would be scores
        are_signed = any("/" in cell and plain(cell)[0] == "-" for cell in cells)
        is_doubtful = have_one_sum and are_signed and "literal" not in options.read_as
        other = "--read-as literal", "these are fractions"
    if is_doubtful:
        cause = "each cell could hold both players' payoffs, as in a general-sum game"
        message = either(cause, ("--read-as bimatrix", "it does"), other)
        raise table.error(layout.body[0], layout.columns.start, message)


def _decimal(table: Table, layout: Layout, pairs: bool) -> str:
    """The decimal mark, from the first numeral that only one of them can explain."""
    doubt = None
    for row, column, numeral in _punctuated(layout, pairs):
        marks = [mark for mark in DECIMALS if is_number(numeral, mark)]
        if marks == ["comma"] or (marks == ["point"] and not numeral.endswith(".")):
            return marks[0]
        # 1.234 is in doubt only among semicolons, which go with decimal commas.
        if len(marks) == 2 and not doubt and ("," in numeral or table.delimiter == ";"):
            doubt = row, column, numeral
    if doubt:
        row, column, numeral = doubt
        raise table.error(
            row,
            column,
            f"{quoted(numeral)} is {number(numeral, 'point'):g} with --decimal point and "
            f"{number(numeral, 'comma'):g} with --decimal comma. Pass the one that you mean.",
        )
    return "point"


def _punctuated(layout: Layout, pairs: bool) -> Iterator[tuple[Row, int, str]]:
    """Those that were typed with a point or a comma, and their places."""
    for row in layout.body:
        for column, cell in enumerate(row.cells[layout.columns.start :], layout.columns.start):
            if ("," in cell or "." in cell) and not isinstance(cell, Stored):
                for numeral in parsed(cell, pairs)[1]:
                    if "," in numeral or "." in numeral:
                        yield row, column, numeral


def refuse_unread(payoffs: Payoffs) -> None:
    """Name the first cell that is still no number."""
    is_unread = np.isnan(payoffs.values)
    if not is_unread.any():
        return
    i, j = first_place(is_unread)
    table, (row, column) = payoffs.table, payoffs.place(i, j)
    if column >= len(row.cells):
        raise _ragged(table, row, payoffs.layout)
    written = row.cell(column)
    is_blank_diagonal = isinstance(written, Marked) and is_gap(written)
    cell = "" if is_blank_diagonal else str(written)  # a plain str is no longer Marked
    if not cell:
        merged = ", or merged with another" if table.delimiter is None else ""
        cause = f"the cell is empty{merged}. Write its payoff, even if that is 0."
    elif payoffs.seconds is not None:
        cause = f"{quoted(cell)} is not a pair of finite payoffs, as the other cells are."
    elif len(marks := [mark for mark in DECIMALS if is_number(cell, mark)]) == 1:
        (other,) = set(DECIMALS) - set(marks)
        cause = (
            f"{quoted(cell)} is not a number with a decimal {other}. "
            "Use one decimal mark throughout, and name it with --decimal."
        )
    elif marks:
        cause = f"{quoted(cell)} is not a finite number. Every payoff must be one."
    else:
        cause = f"{quoted(cell)} is not a number. Write one number, the row player's payoff."
        if re.fullmatch(r"\d{4}-\d\d-\d\d 00:00:00", cell):
            cause += " A spreadsheet turns 6-4 and 1/2 into dates, unless the cell is set to text."
        elif column == row.indent:
            cause += " If this column holds labels, pass --labels rows or --labels both."
    if payoffs.column_labels and payoffs.column_labels[j] and is_unread[:, j].all():
        cause += f" To leave the column out, pass --drop {quoted(payoffs.column_labels[j])}."
    raise table.error(row, column, cause)


def _ragged(table: Table, row: Row, layout: Layout) -> InputError:
    found, usual = max(len(row.cells) - layout.columns.start, 0), len(layout.columns)
    remedy = "Fill the empty cell" if found < usual else "Remove the extra cell"
    return table.error(
        row,
        None,
        f"found {found} payoff{'s' * (found != 1)}, but other rows have {usual}. "
        f"{remedy} or remove the row.",
    )
