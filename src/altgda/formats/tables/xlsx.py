"""Excel workbooks."""

import io
import warnings
import zipfile
from typing import Any

import openpyxl

from altgda.errors import InputError
from altgda.formats.limits import check_bytes, check_payoffs
from altgda.formats.numerals import Marked, Stored, is_number, quoted
from altgda.formats.tables.cells import Row, Table, trimmed
from altgda.formats.tables.notation import is_payoff
from altgda.formats.tables.options import Options, either
from altgda.formats.tables.sheet_view import MAX_COLUMNS, SheetView, sheet_view


def read_sheet(data: bytes, source: str, options: Options) -> Table:
    """The cells of the named sheet, or of the only visible one with numbers in it."""
    try:
        # zipfile never unpacks more than the size that a member declares.
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()), source)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which we skip
            return _read(data, source, options)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{source}: not a readable .xlsx workbook ({quoted(str(error))}). "
            "Save the game again as .xlsx, .csv or .npy."
        ) from None


def _read(data: bytes, source: str, options: Options) -> Table:
    # One view has the formulas, the other the results that were saved with them.
    formulas, results = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
        for saved in (False, True)
    )
    sheet = _choose(formulas, source, options.sheet)
    view = sheet_view(data, sheet)
    table = Table(f"{source}, sheet {sheet!r}", [], None, [f"Read sheet {sheet!r}."], unit="row")
    written, saved = _rows(formulas[sheet], source), _rows(results[sheet], source)
    zeros = []  # the places of the formulas whose result is 0
    for line, (entries, values) in enumerate(zip(written, saved, strict=True), 1):
        row = Row(line, [_cell(value) for value in values])
        for column, (entry, value) in enumerate(zip(entries, values, strict=True)):
            is_formula = entry != value
            if is_formula and value is None:
                _not_computed(table, row, column, "has no saved result", options)
            if is_formula and value == 0:
                zeros.append((row, column))
        table.rows.append(row)
    # A program that cannot compute its formulas saves 0 for them, and may say that it did.
    if zeros and (view.is_stale or _holds_only_zeros(table)):
        cause = "was saved as 0, and may never have been computed"
        for row, column in zeros:
            _not_computed(table, row, column, cause, options)
    _blank_merged(table, view)
    _settle_hidden(table, view, options)
    table.rows = [row for row in table.rows if trimmed(row.cells)]
    return table


def _holds_only_zeros(table: Table) -> bool:
    numbers = (cell for row in table.rows for cell in row.cells if isinstance(cell, Stored))
    return all(float(cell) == 0 for cell in numbers)


def _choose(workbook: Any, source: str, sheet: str | None) -> str:
    names = [page.title for page in workbook.worksheets]
    if sheet is None:
        visible = [name for name in names if workbook[name].sheet_state == "visible"]
        names = [name for name in visible if _has_numbers(workbook[name], source)] or names[:1]
        sheet = names[0] if len(names) == 1 else None
    if sheet is None or sheet not in names:
        cause = "several sheets hold numbers" if sheet is None else f"no sheet is named {sheet!r}"
        raise InputError(
            f"{source}: {cause}. Pass --sheet with one of {', '.join(map(quoted, names))}."
        )
    return sheet


def _not_computed(table: Table, row: Row, column: int, cause: str, options: Options) -> None:
    if options.drop:  # it may be in a line that is dropped, and is otherwise refused as no number
        row.cells[column] = Marked("an uncomputed formula")
        return
    remedy = (
        "Open the workbook in a spreadsheet program, recalculate and save it, or type the value"
    )
    raise table.error(row, column, f"this formula {cause}. {remedy}.")


def _blank_merged(table: Table, view: SheetView) -> None:
    """A merge shows its first cell, and may keep old contents under the others."""
    for rows, columns in view.merges:
        for row in table.rows[rows.start : rows.stop]:
            first = columns.start + (row.line - 1 == rows.start)
            covered = row.cells[first : columns.stop]
            row.cells[first : columns.stop] = [""] * len(covered)
            if any(covered):
                table.notes.append("Ignored what lies under merged cells.")


def _settle_hidden(table: Table, view: SheetView, options: Options) -> None:
    if not (view.hidden_rows or view.hidden_columns):
        return
    hidden = [
        (row, column)
        for row in table.rows
        for column, cell in enumerate(row.cells)
        if (row.line - 1 in view.hidden_rows or column in view.hidden_columns) and is_number(cell)
    ]
    if not hidden:
        return
    if "hidden" in options.read_as:
        table.notes.append("Hidden rows and columns are read too.")
    elif "visible" in options.read_as:
        table.notes.append("Hidden rows and columns are left out.")
        table.rows = [row for row in table.rows if row.line - 1 not in view.hidden_rows]
        for row in table.rows:
            row.cells = [cell for k, cell in enumerate(row.cells) if k not in view.hidden_columns]
        table.columns = [k for k in range(MAX_COLUMNS) if k not in view.hidden_columns]
    else:
        visible = "--read-as visible", "hidden rows and columns are no part of the game"
        message = either("this number is hidden", visible, ("--read-as hidden", "they are"))
        raise table.error(*hidden[0], message)


def _rows(page: Any, source: str) -> Any:
    page.reset_dimensions()  # the declared size is often wrong
    count = 0
    for row in page.iter_rows(values_only=True):
        check_payoffs(count := count + max(len(row), 1), source)
        yield row


def _has_numbers(page: Any, source: str) -> bool:
    cells = (_cell(value) for row in _rows(page, source) for value in row if value is not None)
    return any(cell.startswith("=") or is_payoff(cell) for cell in cells)


def _cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None else str(value).strip()
