"""Which cells of a table are labels, and which are payoffs."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from altgda.formats.numerals import quoted
from altgda.formats.tables.blocks import Block, blocks, find_margin
from altgda.formats.tables.cells import Row, Table, counts, whole
from altgda.formats.tables.labels import (
    has_row_labels,
    is_header_in_comment,
    is_text_header,
    misfit,
    refuse_lost_row,
    starts_with_header,
)

_OLD_INDEX = re.compile(r"Unnamed: 0(\.\d+)?")  # which pandas read as a column and saved again


@dataclass
class Layout:
    body: list[Row]
    columns: range  # where the payoffs are in each row of the body
    row_labels: list[str] | None
    column_labels: list[str] | None


def find_layout(table: Table, labels: str | None) -> Layout:
    above, block, below = blocks(table)
    if not above and is_header_in_comment(block, labels):
        above, labels = [table.comment_above(block.rows[0])], "both"
    above, header, block = _split_off_header(above, block, labels)
    while header and _OLD_INDEX.fullmatch(header.cell(block.margin + 1)):
        block = replace(block, margin=block.margin + 1)

    heads = header.cells[block.margin :] if header else []
    is_labelled = labels in ("rows", "both") if labels else has_row_labels(block, heads)
    columns = range(block.margin + is_labelled, block.width)
    if not columns:
        raise table.error(block.rows[0], None, "there are no payoffs beside this label.")
    if is_labelled and len(heads) == len(columns) + 1:
        heads = heads[1:]
    if header and len(heads) != len(columns):
        raise misfit(table, header, len(columns))

    layout = Layout(block.rows, columns, block.names if is_labelled else None, heads or None)
    _note_skipped(table, above + below)
    _note_labels(table, layout)
    if not labels:
        _note_counting(table, layout)
    return layout


def _split_off_header(
    above: list[Row], block: Block, labels: str | None
) -> tuple[list[Row], Row | None, Block]:
    """The titles, the header if there is one, and the rows of payoffs."""
    table, (first, *rest) = block.table, block.rows
    # A first row of numbers that has an empty corner is itself the header.
    may_be_above = above and labels not in ("none", "rows") and (block.names[0] or not rest)
    if may_be_above and is_text_header(above[-1], block, labels):
        *titles, header = above
        if not labels:
            refuse_lost_row(header, titles, block)
        return titles, header, block
    if labels in ("columns", "both") or (not labels and starts_with_header(block)):
        if not rest:
            raise table.error(first, None, "there are no payoffs below these labels.")
        margin = min(block.margin, find_margin(table, rest))
        return above, first, replace(block, rows=rest, margin=margin)
    return above, None, block


def _note_skipped(table: Table, skipped: list[Row]) -> None:
    for row in skipped[:5]:
        text = quoted(" ".join(row.cells).strip())
        table.notes.append(f"Skipped {text} on {table.unit} {row.line}.")
    if len(skipped) > 5:
        table.notes.append(f"Skipped {len(skipped) - 5} more lines of text.")


def _note_labels(table: Table, layout: Layout) -> None:
    found = {"the first column": layout.row_labels, "the first row": layout.column_labels}
    places = " and ".join(place for place, labels in found.items() if labels)
    note = f"Labels are in {places}." if places else "No labels: every cell is a payoff."
    table.notes.append(note)


def _note_counting(table: Table, layout: Layout) -> None:
    """A first row or column of payoffs that rises in equal steps may be labels after all."""

    def note(line: str, cells: list[str], flag: str) -> None:
        if _rises_evenly(cells) or counts(cells):
            table.notes.append(
                f"The first {line}, {quoted(', '.join(cells[:20]))}, is read as payoffs. "
                f"Pass --labels {flag} if these are labels."
            )

    body, start = layout.body, layout.columns.start
    if not layout.column_labels and len(body) > 1:
        note("row", body[0].cells[start:], "both" if layout.row_labels else "columns")
    if not layout.row_labels and len(layout.columns) > 1:
        first_column = [row.cell(start) for row in body]
        note("column", first_column, "both" if layout.column_labels else "rows")


def _rises_evenly(cells: list[str]) -> bool:
    numbers = [number for cell in cells if (number := whole(cell)) is not None]
    steps = {b - a for a, b in pairwise(numbers)}
    return len(numbers) == len(cells) > 2 and len(steps) == 1 and min(steps) > 0
