"""The numbers of a table, each of which knows its cell."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from altgda.errors import InputError
from altgda.formats.tables.cells import Row, Table
from altgda.formats.tables.layout import Layout
from altgda.model.arrays import Array

ABSENT = -1  # the origin of a payoff that no cell gives


@dataclass(frozen=True, eq=False)
class Payoffs:
    """A payoff is NaN where its cell is no number. A later step may drop it, or fill it in."""

    table: Table
    layout: Layout
    values: Array
    seconds: Array | None  # the column player's payoffs, if the table has them
    forms: Array  # the `Form` in which each payoff is written
    origins: Array  # of each payoff: its cell, counted through the layout row by row
    row_labels: list[str] | None
    column_labels: list[str] | None

    def rearranged(
        self,
        move: Callable[[Array], Array],
        row_labels: list[str] | None,
        column_labels: list[str] | None,
    ) -> "Payoffs":
        """With all that is known of each payoff moved in the same way."""
        return replace(
            self,
            values=move(self.values),
            seconds=None if self.seconds is None else move(self.seconds),
            forms=move(self.forms),
            origins=move(self.origins),
            row_labels=row_labels,
            column_labels=column_labels,
        )

    @property
    def T(self) -> "Payoffs":
        return self.rearranged(np.transpose, self.column_labels, self.row_labels)

    def columns(self, kept: Array) -> "Payoffs":
        labels = self.column_labels and [self.column_labels[j] for j in kept]
        return self.rearranged(lambda each: each[:, kept], self.row_labels, labels)

    def without(self, rows: list[int], columns: list[int]) -> "Payoffs":
        if not (rows or columns):
            return self
        m, n = self.values.shape
        narrower = self.columns(np.delete(np.arange(n), columns))
        return narrower.T.columns(np.delete(np.arange(m), rows)).T

    def place(self, i: int, j: int) -> tuple[Row, int]:
        row, column = divmod(int(self.origins[i, j]), len(self.layout.columns))
        return self.layout.body[row], self.layout.columns[column]

    def cell(self, i: int, j: int) -> str:
        if self.origins[i, j] == ABSENT:
            return ""
        row, column = self.place(i, j)
        return row.cell(column)

    def error(self, i: int, j: int, message: str) -> InputError:
        if self.origins[i, j] == ABSENT:
            return InputError(f"{self.table.source}: {message}")
        return self.table.error(*self.place(i, j), message)


def first_place(mask: Array) -> tuple[int, int]:
    """The row and the column of the first entry that is true."""
    return divmod(int(mask.argmax()), mask.shape[1])
