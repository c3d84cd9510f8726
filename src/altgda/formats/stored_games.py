"""The .npz file in which one rule of the workflow passes a user's game on to the others."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from altgda.formats import results
from altgda.model.game import Game, numbered
from altgda.model.matrices import is_operator
from altgda.model.shapes import Hull
from altgda.model.simplex import Simplex
from altgda.model.trees.treeplex import Treeplex

_TEXTS = "row_labels", "column_labels", "notes"
_TERMS = "c", "b"


def can_store(game: Game) -> bool:
    """Whether it is a matrix, a tree or a worst game, as is any that `read_game` returns."""
    has_plain_sets = {type(game.X), type(game.Y)} in ({Simplex}, {Treeplex}, {Hull})
    return has_plain_sets and not is_operator(game.payoffs)


def write_game(file: str | Path, game: Game) -> None:
    A, X, Y = game.payoffs, game.X, game.Y
    fields: dict[str, Any]
    if issparse(A):
        fields = {"entries": A.data, "columns": A.indices, "starts": A.indptr}
    else:
        fields = {"payoffs": A}
    fields |= {key: term for key in _TERMS if (term := getattr(game, key)) is not None}
    if isinstance(X, Treeplex) and isinstance(Y, Treeplex):
        # As JSON, since an array would pad every name to the length of the longest.
        trees = [{"parents": Z.parents, "actions": Z.actions, "names": Z.names} for Z in (X, Y)]
        fields["notes"] = game.notes
        fields["treeplexes"] = np.frombuffer(json.dumps(trees).encode(), np.uint8)
    else:
        fields["row_labels"] = [*map(str, game.row_labels or numbered(A.shape[0]))]
        fields["column_labels"] = [*map(str, game.column_labels or numbered(A.shape[1]))]
        fields["notes"] = game.notes
    if isinstance(X, Hull) and isinstance(Y, Hull):
        fields |= {"X": X.vertices, "x0": X.start, "Y": Y.vertices, "y0": Y.start}
    results.write(file, rows_minimise=game.rows_minimise, **fields)


def stored_game(fields: dict[str, Any]) -> Game:
    """The game in the fields that `results.read` finds in such a file."""
    parts: dict[str, Any] = {key: tuple(fields[key].tolist()) for key in _TEXTS if key in fields}
    parts |= {key: fields[key] for key in _TERMS if key in fields}
    if "treeplexes" in fields:
        X, Y = (Treeplex(**tree) for tree in json.loads(fields["treeplexes"].tobytes()))
        parts |= {"X": X, "Y": Y, "row_labels": Y.labels(), "column_labels": X.labels()}
    elif "X" in fields:
        parts |= {"X": Hull(fields["X"], fields["x0"]), "Y": Hull(fields["Y"], fields["y0"])}
    if "entries" in fields:
        shape = len(parts["row_labels"]), len(parts["column_labels"])
        fields["payoffs"] = csr_array(
            (fields["entries"], fields["columns"], fields["starts"]), shape
        )
    rows_minimise = bool(fields["rows_minimise"])
    return Game(fields["payoffs"], rows_minimise=rows_minimise, _is_rounded=True, **parts)
