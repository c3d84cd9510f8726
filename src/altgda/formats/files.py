"""Reading a game from a file. The content decides the format, so standard input works too."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from altgda.errors import InputError
from altgda.formats import npy
from altgda.formats.gambit import gambit_format
from altgda.formats.layout import LABELS
from altgda.formats.limits import MAX_BYTES, check_bytes
from altgda.formats.nfg import read_nfg
from altgda.formats.numerals import DECIMALS
from altgda.formats.tables import table_game
from altgda.formats.text import decode, read_table
from altgda.formats.worst_games import is_worst_game, read_worst_game
from altgda.model.game import Game

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"\x80\x02": "a pickle, which could run code",
    b"\x80\x03": "a pickle, which could run code",
    b"\x80\x04": "a pickle, which could run code",
    b"\x80\x05": "a pickle, which could run code",
    b"MATLAB 5": "a MATLAB file",
}


def read_game(
    path: str | os.PathLike[str],
    *,
    rows_minimise: bool = False,
    labels: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Game:
    """Read a text table, .xlsx, .npy, Gambit's .nfg or .efg, or a saved worst game.

    The `path` "-" is standard input. A tree is put in sequence form, with player 1 on the rows.
    The rows maximise unless `rows_minimise`. The other options settle a table that could be read
    in two ways: `labels` says which have labels ("none", "rows", "columns" or "both"), `decimal`
    names the decimal mark ("point" or "comma"), and `sheet` a workbook's sheet.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, but it is of type {type(path).__name__}.")
    if not isinstance(rows_minimise, bool):
        raise InputError(f"rows_minimise must be True or False, but it is {rows_minimise!r}.")
    for name, value, choices in (("labels", labels, LABELS), ("decimal", decimal, (*DECIMALS,))):
        if value is not None and value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, but it is {value!r}.")
    source = source_name(path)
    game = parse(_contents(path, source), source, labels=labels, decimal=decimal, sheet=sheet)
    return replace(game, rows_minimise=rows_minimise)


def source_name(path: str | os.PathLike[str]) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def parse(
    data: bytes,
    source: str,
    *,
    labels: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Game:
    """The game in the contents of a file, which messages call `source`."""
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"{source}: this is {kind}. Save the game as .csv, .xlsx or .npy.")
    if data.startswith(b"PK\x03\x04"):
        from altgda.formats.xlsx import read_sheet  # openpyxl is slow to load

        table, notes = read_sheet(data, source, sheet)
        return _noted(table_game(table, labels, decimal), notes)
    _refuse(source, "a workbook", sheet=sheet)
    if data.startswith(npy.MAGIC):
        _refuse(source, "a table", labels=labels, decimal=decimal)
        return npy.read_npy(data, source)
    text, notes = decode(data, source)
    if reader := _reader_besides_tables(text, source):
        _refuse(source, "a table", labels=labels, decimal=decimal)
        return _noted(reader(text, source), notes)
    table, more_notes = read_table(text, source, decimal)
    return _noted(table_game(table, labels, decimal), notes + more_notes)


def _reader_besides_tables(text: str, source: str) -> Callable[[str, str], Game] | None:
    kind = gambit_format(text) or Path(source).suffix[1:].upper()
    if kind == "EFG":
        from altgda.formats.efg import read_efg  # it loads Numba and SciPy

        return read_efg
    if kind == "NFG":
        return read_nfg
    return read_worst_game if is_worst_game(text) else None


def _contents(path: str | os.PathLike[str], source: str) -> bytes:
    try:
        # Pipes have no size to check beforehand, so reading stops just past the limit.
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            check_bytes(Path(path).stat().st_size, source)
            with Path(path).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Give the path of a game file.") from None
    check_bytes(len(data), source)
    return data


def _refuse(source: str, kind: str, **options: str | None) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{source}: --{name} applies only to {kind}. Leave it out.")


def _noted(game: Game, notes: list[str]) -> Game:
    return replace(game, notes=(*notes, *game.notes))
