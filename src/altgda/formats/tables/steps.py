"""From the cells of a table to a game. Each step notes what it decides, or refuses to guess."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from altgda.errors import InputError
from altgda.formats.numerals import is_text, label, quoted
from altgda.formats.rounded import notes_on_sum
from altgda.formats.tables import bimatrix
from altgda.formats.tables.cells import Table
from altgda.formats.tables.layout import find_layout
from altgda.formats.tables.long_form import (
    Listing,
    find_listing,
    pivoted,
    refuse_absent,
    refuse_unpivoted,
)
from altgda.formats.tables.matchups import mark_diagonal, with_diagonal
from altgda.formats.tables.meanings import interpreted, refuse_odd_scores, with_one_unit
from altgda.formats.tables.notation import mark_notation
from altgda.formats.tables.numbers import read_numbers, refuse_unread
from altgda.formats.tables.options import Options
from altgda.formats.tables.payoffs import Payoffs
from altgda.formats.tables.size_line import strip_size
from altgda.formats.tables.summaries import without_summaries
from altgda.model.game import Game, numbered


@np.errstate(all="ignore")  # what overflows, or divides by zero, is refused as not finite
def table_game(table: Table, options: Options) -> Game:
    mark_notation(table.rows, everywhere="accounting" in options.read_as)
    size = strip_size(table, options)
    halves = bimatrix.halves(table, size, options)
    # A list by columns repeats its rows' names, as two matrices do.
    is_no_list = size or (halves and halves.are_apart and halves.are_two)
    listing = None if is_no_list else find_listing(table, options)
    both = _two_matrices(table, halves, options) if halves and not listing else None
    payoffs = both or _one_matrix(table, listing, options)

    refuse_absent(payoffs)
    refuse_unpivoted(payoffs, options)
    refuse_unread(payoffs)
    if payoffs.seconds is not None:
        table.notes.append("The table has both players' payoffs. The value is the row player's.")
        table.notes += notes_on_sum(payoffs.values, payoffs.seconds, table.source)
    elif "bimatrix" in options.read_as:
        raise InputError(f"{table.source}: these numbers do not divide between two players.")
    m, n = payoffs.values.shape
    labels = _names(payoffs.row_labels, m), _names(payoffs.column_labels, n)
    return Game(payoffs.values, *labels, notes=tuple(dict.fromkeys(table.notes)))


def _one_matrix(table: Table, listing: Listing | None, options: Options) -> Payoffs:
    if not listing:
        mark_diagonal(table.rows)
    layout = listing.layout if listing else find_layout(table, options.labels)
    payoffs, last_numerals = read_numbers(table, layout, options)
    dropped_later = _strategies_of(listing, options.drop) if listing else []
    payoffs = _without(payoffs, [name for name in options.drop if name not in dropped_later])
    payoffs = _without_spacers(payoffs)
    payoffs = interpreted(payoffs, last_numerals, options)
    payoffs = bimatrix.side_by_side(payoffs, options, is_listing=bool(listing))
    payoffs = bimatrix.on_two_lines(payoffs, options)
    if listing:
        payoffs = _without(pivoted(payoffs, listing), dropped_later)
    if "matrix" not in options.read_as and options.labels != "none":
        payoffs = without_summaries(payoffs, options)
    refuse_odd_scores(payoffs)
    payoffs = with_one_unit(payoffs, options)
    return with_diagonal(payoffs)


def _strategies_of(listing: Listing, names: Iterable[str]) -> list[str]:
    """A name is a strategy's, unless it heads one of the list's several columns of numbers."""
    heads = listing.layout.column_labels or ["column 1", "column 2"]
    has_several = len(listing.layout.columns) > 1
    return [name for name in names if not (has_several and name in heads)]


def _two_matrices(table: Table, halves: bimatrix.Halves, options: Options) -> Payoffs | None:
    # Each half is one player's matrix. One that is only numbers has nothing else to be.
    words = tuple(word for word in options.read_as if word != "bimatrix")
    has_text = any(is_text(cell) for row in table.rows for cell in row.cells)
    for_half = replace(options, read_as=words if has_text else (*words, "matrix"))
    try:
        upper, lower = (_one_matrix(half, None, for_half) for half in (halves.upper, halves.lower))
        refuse_unread(lower)
    except InputError:
        if halves.are_two:
            raise
        return None
    if both := bimatrix.stacked(upper, lower, halves, options):
        table.notes += halves.upper.notes + halves.lower.notes
    elif halves.are_apart:
        place = f"{table.unit} {halves.lower.rows[0].line}"
        table.notes.append(f"The rows from {place} on are more strategies, not a second matrix.")
    return both


def _without_spacers(payoffs: Payoffs) -> Payoffs:
    """People leave a column empty before the totals."""
    rows = range(len(payoffs.values))
    unnamed = (j for j, head in enumerate(payoffs.column_labels or ()) if not head)
    if spacers := [j for j in unnamed if not any(payoffs.cell(i, j) for i in rows)]:
        payoffs.table.notes.append("Skipped the empty columns.")
    return payoffs.without([], spacers)


def _without(payoffs: Payoffs, names: Iterable[str]) -> Payoffs:
    """Less the rows and columns with these labels, or with names such as "column 4"."""
    m, n = payoffs.values.shape
    rows, columns = set[int](), set[int]()
    for name in names:
        in_rows = _called(name, "row", payoffs.row_labels or [""] * m)
        in_columns = _called(name, "column", payoffs.column_labels or [""] * n)
        if not (in_rows or in_columns):
            raise InputError(
                f"{payoffs.table.source}: no row or column is called {quoted(name)}. "
                "Give --drop a label, or a name such as 'column 4'."
            )
        rows, columns = rows | in_rows, columns | in_columns
        payoffs.table.notes.append(f"Dropped {quoted(name)}, as asked.")
    if len(rows) == m or len(columns) == n:
        raise InputError(f"{payoffs.table.source}: --drop leaves no payoffs.")
    return payoffs.without([*rows], [*columns])


def _called(name: str, kind: str, labels: list[str]) -> set[int]:
    return {k for k, each in enumerate(labels) if label(name) in (label(each), f"{kind} {k + 1}")}


def _names(labels: list[str] | None, count: int) -> tuple[str, ...]:
    """A strategy without a label goes by its number."""
    if not labels:
        return numbered(count)
    return tuple(label(text) or k for text, k in zip(labels, numbered(count), strict=True))
