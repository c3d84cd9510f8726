"""Gambit's .nfg files, in payoff form and in outcome form.

    NFG 1 R "title" { "player" "player" } { m n } "comment" payoffs...
    NFG 1 R "title" { "player" "player" } { { "name"... } { "name"... } } "comment"
        { { "outcome" payoff payoff }... } outcome numbers...

Player 1 takes the rows, and their strategy varies fastest.
"""

import numpy as np

from altgda.formats.gambit import Tokens, read_header
from altgda.formats.limits import check_payoffs
from altgda.formats.rounded import notes_on_sum
from altgda.model.arrays import Array
from altgda.model.game import Game, numbered


def read_nfg(text: str, source: str) -> Game:
    tokens = Tokens(text, source)
    notes = read_header(tokens, "NFG", "1")
    tokens.expect("{")
    (m, rows), (n, columns) = _strategies(tokens), _strategies(tokens)
    tokens.expect("}")
    check_payoffs(m * n, source)
    if tokens.at_string():
        tokens.take()

    cells = _outcomes(tokens, m * n) if tokens.next == "{" else _payoffs(tokens, m * n)
    if tokens.next:
        raise tokens.unexpected(f"the end of the file after {m} × {n} cells")
    first, second = cells.reshape(n, m, 2).T
    notes += notes_on_sum(first, second, source)
    return Game(first.copy(), rows or numbered(m), columns or numbered(n), notes=tuple(notes))


def _strategies(tokens: Tokens) -> tuple[int, tuple[str, ...]]:
    if tokens.next != "{":
        return tokens.integer("a number of strategies, or their names in braces", 1), ()
    names = tokens.strings()
    return len(names), tuple(name or str(k) for k, name in enumerate(names, 1))


def _payoffs(tokens: Tokens, count: int) -> Array:
    wanted = f"one of {2 * count} finite payoffs, two for each cell"
    return np.fromiter((tokens.number(wanted) for _ in range(2 * count)), float)


def _outcomes(tokens: Tokens, count: int) -> Array:
    outcomes = [(0.0, 0.0)]  # outcome 0 pays nothing
    tokens.expect("{")
    while tokens.next == "{":
        tokens.take()
        tokens.string()
        outcomes.append((tokens.number("a finite payoff"), tokens.number("a finite payoff")))
        tokens.expect("}")
        check_payoffs(len(outcomes) - 1, tokens.source)
    tokens.expect("}")
    last = len(outcomes) - 1
    wanted = f"an outcome from 0 to {last} for each of {count} cells"
    chosen = np.fromiter((tokens.integer(wanted, 0, last) for _ in range(count)), int)
    return np.array(outcomes)[chosen]
