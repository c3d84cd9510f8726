"""Tables with both players' payoffs: one matrix below the other, or in columns side by side."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from altgda.formats.numerals import is_text
from altgda.formats.rounded import has_common_sum
from altgda.formats.tables.cells import Row, Table, breaks
from altgda.formats.tables.options import AS_MATRIX, Options, either
from altgda.formats.tables.payoffs import Payoffs
from altgda.model.arrays import Array

AS_BIMATRIX = "--read-as bimatrix", "they are"
_GENERAL_SUM = ", in a general-sum game, which cannot be solved here"


class Halves(NamedTuple):
    upper: Table
    lower: Table
    are_apart: bool  # one blank line or title lies between them, and none within
    are_two: bool  # the layout shows two matrices, whatever their numbers are


def halves(table: Table, size: int | None, options: Options) -> Halves | None:
    """The table cut in the middle, if its halves might be two matrices."""
    numeric = [row for row in table.rows if row.has_numbers]
    if numeric and not is_text((last := numeric[-1]).cells[0]):
        # A title such as Player 2 has a number too.
        numeric = [
            row for row in numeric if len(row.cells) == len(last.cells) or not is_text(row.cells[0])
        ]
    m, is_odd = divmod(len(numeric), 2)
    if "matrix" in options.read_as or is_odd or not m or size == len(numeric):
        return None
    upper, lower = numeric[:m], numeric[m:]
    if _names(upper) != _names(lower) or len(upper[-1].cells) != len(lower[-1].cells):
        return None
    end = table.rows.index(upper[-1]) + 1
    has_comments = m > 1 and all(table.comment_above(half[0]).cells for half in (upper, lower))
    is_titled = table.rows[end] is not lower[0] or has_comments
    are_apart = breaks(numeric) == [m] and (m > 1 or is_titled)
    are_two = bool(size) or len(set(_names(upper))) > 1 or (are_apart and is_titled)
    if not (are_two or are_apart or "bimatrix" in options.read_as):
        return None
    above = replace(table, rows=table.rows[:end], notes=[])
    below = replace(table, rows=table.rows[end:], notes=[])
    return Halves(above, below, are_apart, are_two)


def _names(rows: list[Row]) -> list[str]:
    return [row.cells[row.indent] for row in rows if is_text(row.cells[row.indent])]


def stacked(upper: Payoffs, lower: Payoffs, halves: Halves, options: Options) -> Payoffs | None:
    """Both players' payoffs, or None if the halves are two groups of one player's rows."""
    are_single = upper.seconds is None and lower.seconds is None
    if not (are_single and upper.values.shape == lower.values.shape):
        return None
    is_asked, adds_up = "bimatrix" in options.read_as, has_common_sum(upper.values, lower.values)
    if not (adds_up or halves.are_two or (is_asked and halves.are_apart)):
        return None
    has_same_heads = lower.column_labels in (None, upper.column_labels)
    if not (is_asked or (halves.are_two and adds_up and has_same_heads)):
        cause = "the rows from here on could be the column player's payoffs"
        cause += "" if adds_up else _GENERAL_SUM
        raise lower.error(0, 0, either(cause, AS_BIMATRIX, AS_MATRIX))
    lower.table.notes.append("The second matrix holds the column player's payoffs.")
    return replace(upper, seconds=lower.values)


def side_by_side(payoffs: Payoffs, options: Options, *, is_listing: bool) -> Payoffs:
    """The two players' columns may alternate, or fill the left and the right half."""
    A, heads, n = payoffs.values, payoffs.column_labels, payoffs.values.shape[1]
    if payoffs.seconds is not None or n % 2 or "matrix" in options.read_as:
        return payoffs
    if heads and heads == payoffs.row_labels and "bimatrix" not in options.read_as:
        return payoffs
    columns = np.arange(n)
    alternating, halved = (columns[::2], columns[1::2]), (columns[: n // 2], columns[n // 2 :])
    ways = [alternating, halved]
    headed = [way for way in ways if heads and _share_heads(heads, *way)]
    adding_up = [way for way in ways if _add_up(A, *way)]

    if "bimatrix" in options.read_as or (adding_up and (headed or (is_listing and n == 2))):
        own, theirs = (adding_up or headed or ways)[0]
        payoffs.table.notes.append("Each line of payoffs has another, with the column player's.")
        return replace(payoffs.columns(own), seconds=A[:, theirs])
    if n == 2:
        return payoffs
    cause = "half of the lines could be the column player's payoffs"
    if headed:
        raise payoffs.error(0, 0, either(cause + _GENERAL_SUM, AS_BIMATRIX, AS_MATRIX))
    if not adding_up:
        return payoffs
    own, _ = way = adding_up[0]
    if len(A) > 1 and len(np.unique(A[:, own])) > 2:  # fewer numbers add up by chance
        # A bare matrix beside its own negative is common in mathematics, but never interleaved.
        if heads or way is alternating:
            raise payoffs.error(0, 0, either(cause, AS_BIMATRIX, AS_MATRIX))
        note = f"All lines are played, though {cause}. Pass --read-as bimatrix if they are."
        payoffs.table.notes.append(note)
    return payoffs


def on_two_lines(payoffs: Payoffs, options: Options) -> Payoffs:
    """Each row's label may have a second line below it, with the column player's payoffs."""
    names = payoffs.row_labels or []
    if len(names) < 4 or not all(names[::2]) or any(names[1::2]):
        return payoffs
    return side_by_side(payoffs.T, options, is_listing=False).T


def _add_up(A: Array, own: Array, theirs: Array) -> bool:
    return has_common_sum(A[:1000, own], A[:1000, theirs])  # the last step checks them all


def _share_heads(heads: list[str], own: Array, theirs: Array) -> bool:
    """Whether each pair of columns has one label, or else each player has."""
    first, second = [heads[j] for j in own], [heads[j] for j in theirs]
    if len(first) > 1 and len(set(first)) == len(set(second)) == 1:
        return first != second
    agree = all(b in ("", a) for a, b in zip(first, second, strict=True))
    return agree and all(first) and len(set(first)) == len(first)
