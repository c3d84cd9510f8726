"""Reading a game from a file. The content decides the format, so standard input works too."""

import os
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from altgda.errors import InputError
from altgda.formats import npy
from altgda.formats.encoding import decode
from altgda.formats.gambit import gambit_format
from altgda.formats.limits import MAX_BYTES, check_bytes
from altgda.formats.nfg import read_nfg
from altgda.formats.tables.options import Options, as_options
from altgda.formats.tables.steps import table_game
from altgda.formats.tables.text import read_table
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
    read_as: str | Iterable[str] = (),
    drop: str | Iterable[str] = (),
) -> Game:
    """Read a text table, .xlsx, .npy, Matrix Market, Gambit's .nfg or .efg, or a saved worst game.

    The `path` "-" is standard input. A tree is put in sequence form, with player 1 on the rows.
    The rows maximise unless `rows_minimise`. The game's `notes` say what was dropped, filled in or
    reinterpreted. The other options settle a table that could be read in two ways, and the error
    names the one to pass: `labels` says which have labels ("none", "rows", "columns" or "both"),
    `decimal` names the decimal mark ("point" or "comma"), `sheet` a workbook's sheet, `read_as` a
    reading such as "matrix" or "long", and `drop` the rows and columns that are no strategies.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, but it is of type {type(path).__name__}.")
    # All is checked before the read, which may be long, or wait for standard input.
    options = as_options(labels, decimal, sheet, read_as, drop)
    Game([[0]], rows_minimise=rows_minimise)  # it refuses all but True and False
    source = source_name(path)
    game = _game(_contents(path, source), source, options)
    return replace(game, rows_minimise=rows_minimise)


def source_name(path: str | os.PathLike[str]) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def parse(data: bytes, source: str, **options: Any) -> Game:
    """The game in the contents of a file, which messages call `source`."""
    return _game(data, source, as_options(**options))


def _game(data: bytes, source: str, options: Options) -> Game:
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"{source}: this is {kind}. Save the game as .csv, .xlsx or .npy.")
    if data.startswith(b"PK\x03\x04"):
        from altgda.formats.tables.xlsx import read_sheet  # openpyxl is slow to load

        return table_game(read_sheet(data, source, options), options)
    if options.sheet is not None:
        raise InputError(f"{source}: --sheet applies only to a workbook. Leave it out.")
    if data.startswith(npy.MAGIC):
        _refuse_for_tables(source, options)
        return npy.read_npy(data, source)
    text, notes = decode(data, source)
    if reader := _reader_besides_tables(text, source):
        _refuse_for_tables(source, options)
        game = reader(text, source)
    else:
        game = table_game(read_table(text, source, options), options)
    return replace(game, notes=(*notes, *game.notes))


def _reader_besides_tables(text: str, source: str) -> Callable[[str, str], Game] | None:
    kind = gambit_format(text) or Path(source).suffix[1:].upper()
    if kind == "EFG":
        from altgda.formats.efg import read_efg  # it loads Numba and SciPy

        return read_efg
    if kind == "NFG":
        return read_nfg
    if re.match(r"\s*%+MatrixMarket", text, re.IGNORECASE):
        from altgda.formats.matrix_market import read_matrix_market  # it loads SciPy

        return read_matrix_market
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


def _refuse_for_tables(source: str, options: Options) -> None:
    for name, value in vars(options).items():
        if value:
            flag = name.replace("_", "-")
            raise InputError(f"{source}: --{flag} applies only to a table. Leave it out.")
