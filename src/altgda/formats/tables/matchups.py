"""Charts of the same strategies against each other, whose diagonal is often left out."""

from dataclasses import replace

import numpy as np

from altgda.formats.numerals import Marked, is_number, is_text
from altgda.formats.rounded import common_sum, has_common_sum
from altgda.formats.tables.cells import Row
from altgda.formats.tables.notation import is_gap
from altgda.formats.tables.payoffs import Payoffs
from altgda.model.arrays import Array

USUAL_SUMS = 0, 1, 100  # of a margin, a share and a percentage


def mark_diagonal(rows: list[Row]) -> None:
    """Let blanks and dashes count as numbers where they run down a diagonal, among numbers."""
    for k, row in enumerate(rows[:30]):
        _insert_left_out(row, rows[k + 1 :])
        if not row.has_numbers:
            continue
        gaps = [j for j, cell in enumerate(row.cells[:30]) if is_gap(cell)]
        for start in gaps[-3:]:
            if size := _diagonal_size(rows[k:], start):
                for column, each in enumerate(rows[k : k + size], start):
                    # As a slice, since the last row has lost its blank last cell.
                    each.cells[column : column + 1] = [Marked(each.cell(column) or "–")]
                return


def _insert_left_out(header: Row, below: list[Row]) -> None:
    """The header names the rows, and each row has one number too few."""
    names = [cell for cell in header.cells if cell]
    for skipped in 0, 1:  # the corner
        rows = below[: len(names) - skipped]
        is_chart = len(rows) > 1 and [row.cells[0] for row in rows] == names[skipped:]
        are_short = all(len(row.cells) == len(rows) and all(row.cells) for row in rows)
        if is_chart and are_short and is_text(names[-1]):
            header.cells[:] = ["", *names] if not skipped else names
            for column, row in enumerate(rows[:-1], 1):
                row.cells.insert(column, "")
            return


def _diagonal_size(rows: list[Row], start: int) -> int:
    size = 0
    while size < len(rows) and rows[size].has_numbers and is_gap(rows[size].cell(start + size)):
        size += 1
    across = [rows[0].cell(start + k) for k in range(1, size)]
    down = [rows[k].cell(start) for k in range(1, size)]
    are_labels = across == down and size > 2 and len(set(down)) == len(down)
    return size if size > 1 and all(map(is_number, across + down)) and not are_labels else 0


def opposites(payoffs: Payoffs) -> tuple[Array, Array]:
    """The rows and the columns that have the same names, in one order. Else a square's own."""
    (m, n), names, heads = payoffs.values.shape, payoffs.row_labels, payoffs.column_labels
    if names and heads and len(set(names)) == m and len(set(heads)) == n:
        places = {head.casefold(): j for j, head in enumerate(heads)}
        rows = [i for i, name in enumerate(names) if name.casefold() in places]
        if len(rows) > 1:
            return np.array(rows), np.array([places[names[i].casefold()] for i in rows])
    same = np.arange(m if m == n else 0)
    return same, same


def is_even(values: Array) -> bool:
    """Whether what one strategy wins against another, that one loses against the first."""
    return has_common_sum(values, values.T)


def is_roughly_even(values: Array) -> bool:
    """As are win rates that were measured from each side, or that leave out draws."""
    sums, spread = values + values.T, np.nanmax(values) - np.nanmin(values)
    return bool(np.nanmax(sums) - np.nanmin(sums) < spread / 4)


def with_diagonal(payoffs: Payoffs) -> Payoffs:
    """Against itself, a strategy gets half of the sum that opposite cells have."""
    rows, columns = opposites(payoffs)
    m, n = payoffs.values.shape
    if m == n and np.isnan(payoffs.values.diagonal()).all():
        rows = columns = np.arange(m)  # even if a name is spelt in two ways
    if len(rows) < 2 or not np.isnan(payoffs.values[rows, columns]).all():
        _note_zeros(payoffs, rows, columns)
        return payoffs
    chart, is_off = payoffs.values[np.ix_(rows, columns)], ~np.eye(len(rows), dtype=bool)
    cells = [payoffs.cell(i, j) for i, j in zip(rows, columns, strict=True)]
    if np.isnan(chart[is_off]).any() or len({cell for cell in cells if not is_gap(cell)}) > 1:
        return payoffs  # the last step names the cell that is no number
    if fault := _fault_of_sums(chart, is_off):
        raise payoffs.error(
            rows[0],
            columns[0],
            f"the diagonal is empty, and opposite cells {fault}, so they do not say what an even "
            "match pays. Write the payoffs on the diagonal.",
        )
    total, _ = common_sum(chart[is_off][None], chart.T[is_off][None], "")
    values, seconds = payoffs.values.copy(), payoffs.seconds
    values[rows, columns] = even = float(f"{total:.14g}") / 2
    if seconds is not None:
        seconds = seconds.copy()
        seconds[rows, columns] = even
    note = f"The diagonal is filled with {even:.12g}, as opposite cells add up to {total:.12g}."
    payoffs.table.notes.append(note)
    return replace(payoffs, values=values, seconds=seconds)


def _fault_of_sums(chart: Array, is_off: Array) -> str | None:
    sums = (chart + chart.T)[is_off]
    if len(chart) == 2:
        is_usual = is_even(chart) and round(sums[0], 9) in USUAL_SUMS
        return None if is_usual else "are too few to show their sum"
    return None if is_even(chart) else f"add up to anything from {sums.min():g} to {sums.max():g}"


def _note_zeros(payoffs: Payoffs, rows: Array, columns: Array) -> None:
    if 2 < len(rows) <= 1000 and not payoffs.values[rows, columns].any():
        chart = payoffs.values[np.ix_(rows, columns)]
        np.fill_diagonal(chart, np.nan)
        if is_even(chart) and (total := chart[0, 1] + chart[1, 0]):
            payoffs.table.notes.append(
                f"The diagonal's zeros are read as payoffs, though opposite cells add up to "
                f"{total:.6g}. Leave it blank if an even match pays half of that."
            )
