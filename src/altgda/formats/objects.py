"""Converts whatever a user passes as a game.

The games of other libraries are recognised by the name of their class, so none has to be imported.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from altgda.errors import InputError
from altgda.model.game import Game, constant_sum_of_tables
from altgda.model.oracle import Oracle

# A Game, a matrix, a DataFrame, a bound's worst game, or a game of Nashpy, OpenSpiel or pygambit.
GameLike = Any


def as_game(game: GameLike) -> Game:
    """The Game that a matrix, a DataFrame or a game of Nashpy, OpenSpiel or pygambit stands for.

    "kuhn" and "leduc" stand for those two games of poker.
    """
    if isinstance(game, str):
        from altgda.model.trees.poker import POKER

        if game in POKER:
            return POKER[game]()
    if isinstance(game, Oracle):
        game = game.game
    if isinstance(game, Game):
        if game._is_frame and game.on_simplices:
            _confirm_plain_frame(game)
        # A copy, since an operator or a user's set may have changed since it was measured.
        return replace(game, _is_frame=False)
    for kind in type(game).__mro__:
        library = kind.__module__.partition(".")[0]
        if convert := _CONVERTERS.get((library, kind.__name__)):
            return convert(game)
    return Game(game)


def _from_frame(frame: Any) -> Game:
    from altgda.formats.files import read_game

    return read_game(frame)


def _confirm_plain_frame(game: Game) -> None:
    """`Game(frame)` keeps every cell, so a frame with totals or keys in it is refused."""
    import pandas as pd

    read = _from_frame(pd.DataFrame(game.payoffs, game.row_labels, game.column_labels))
    if read.payoffs.shape != game.payoffs.shape:
        raise InputError(
            f"Game(frame) would play every cell, but not all are payoffs. {' '.join(read.notes)} "
            "Pass altgda.read_game(frame), or Game(frame.to_numpy()) to play them all."
        )


def _from_nashpy(game: Any) -> Game:
    first, second = (Game(payoffs) for payoffs in game.payoff_matrices)
    constant_sum_of_tables(first.A, second.A, "The Nashpy game")
    return first


def _from_gambit(game: Any) -> Game:
    from altgda.formats.files import parse

    # Version 16 has one class for all games, and version 17 has one for trees.
    if getattr(game, "is_tree", type(game).__name__ == "ExtensiveGame"):
        return parse(game.to_efg().encode(), "The pygambit game's .efg text")
    return parse(game.to_nfg().encode(), "The pygambit game's .nfg text")


def _from_openspiel(game: Any) -> Game:
    from altgda.formats.openspiel import read_openspiel

    return read_openspiel(game)


_CONVERTERS: dict[tuple[str, str], Callable[[Any], Game]] = {
    ("pandas", "DataFrame"): _from_frame,
    ("nashpy", "Game"): _from_nashpy,
    ("pygambit", "Game"): _from_gambit,
    ("pyspiel", "Game"): _from_openspiel,
}
