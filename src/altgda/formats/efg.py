"""Gambit's .efg files. The nodes follow the header, each before its children:

    EFG 2 R "title" { "player" "player" } "comment"
    c "node" set "name" { "action" probability ... } outcome "name" { payoff payoff }
    p "node" player set "name" { "action" ... } outcome "name" { payoff payoff }
    t "node" outcome "name" { payoff payoff }

A set or an outcome that was listed once may be named by its number alone. Outcome 0 pays nothing.
"""

import math
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from altgda.formats.gambit import Tokens, read_header
from altgda.model.game import Game
from altgda.model.trees import sequence_form as trees
from altgda.model.trees.sequence_form import InformationSet, Node

LARGEST_MISS = 0.05  # of the sum of very many rounded probabilities: 0.02 for 1/52 misses by 0.04

_NODE_ON_ITS_LINE = re.compile(r'\n[ \t]*+[cpt] "')
_DECIMAL = re.compile(r"\+?\d*\.(?P<places>\d+)(?:[eE](?P<exponent>[-+]?\d{1,3}))?", re.ASCII)


def read_efg(text: str, source: str) -> Game:
    tokens = Tokens(text, source)
    notes = read_header(tokens, "EFG", "2")
    if tokens.at_string():
        tokens.take()
    if any(islice(_NODE_ON_ITS_LINE.finditer(text), trees.MAX_NODES, None)):  # before the long read
        raise trees.too_many_nodes(source)
    reader = _Reader(tokens)
    game = trees.sequence_form(reader.nodes(), source, tokens.line)
    if reader.largest_miss > 1e-12:
        notes.append(
            f"Rounded chance probabilities miss 1 by up to {reader.largest_miss:.2g}, "
            "and were scaled to sum to 1."
        )
    return replace(game, notes=(*notes, *game.notes))


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens, self.largest_miss = tokens, 0.0
        # What each number stands for.
        self.choices: dict[int, dict[int, InformationSet]] = {1: {}, 2: {}}
        self.chances: dict[int, tuple[float, ...]] = {}
        self.outcomes: dict[int, tuple[float, float]] = {0: (0.0, 0.0)}

    def nodes(self) -> Iterator[Node]:
        tokens, missing = self.tokens, 1  # nodes that are announced, and not yet read
        while missing:
            place, kind = tokens.position, tokens.next
            if kind not in ("c", "p", "t"):
                raise tokens.unexpected("a node, which begins with c, p or t")
            tokens.take()
            tokens.string()
            choice = self._choice() if kind == "p" else None
            chances = self._chances() if kind == "c" else ()
            yield Node(place, choice, chances, self._payoffs())
            missing += len(choice.actions if choice else chances) - 1
        if tokens.next:
            raise tokens.unexpected("the end of the file, as the tree is complete")

    def _choice(self) -> InformationSet:
        tokens = self.tokens
        player = tokens.integer("player 1 or 2", 1, 2)
        place, (number, name) = tokens.position, self._number("an information set")
        known = self.choices[player]
        if tokens.next == "{":
            listed = InformationSet(player, number, name, tuple(tokens.strings()))
            if known.setdefault(number, listed).actions != listed.actions:
                return listed  # which `sequence_form` refuses, naming both nodes
        return self._recall(known, number, None, place, f"player {player}'s information set")

    def _chances(self) -> tuple[float, ...]:
        place, (number, _) = self.tokens.position, self._number("an information set")
        listed = self._probabilities(place) if self.tokens.next == "{" else None
        return self._recall(self.chances, number, listed, place, "chance's information set")

    def _payoffs(self) -> tuple[float, float]:
        tokens, listed = self.tokens, None
        place, (number, _) = tokens.position, self._number("an outcome")
        if tokens.next == "{":
            tokens.take()
            listed = tokens.number("a finite payoff"), tokens.number("a second finite payoff")
            if tokens.take() != "}":
                raise tokens.error(place, "an outcome needs two payoffs in braces, and no more.")
        return self._recall(self.outcomes, number, listed, place, "outcome")

    def _number(self, of: str) -> tuple[int, str]:
        """A number, and the name that may follow it."""
        number = self.tokens.integer(f"the number of {of}", 0)
        return number, self.tokens.string() if self.tokens.at_string() else ""

    def _recall(
        self, known: dict[int, Any], number: int, listed: Any, place: int, what: str
    ) -> Any:
        """What a number stands for, which is learnt when its contents are first `listed`."""
        if listed is not None and known.setdefault(number, listed) != listed:
            raise self.tokens.error(
                place, f"{what} {number} already stands for other numbers. Give this one its own."
            )
        if number not in known:
            raise self.tokens.error(
                place, f"{what} {number} is new, so list its contents in braces."
            )
        return known[number]

    def _probabilities(self, place: int) -> tuple[float, ...]:
        tokens, rounding = self.tokens, 0.0
        probabilities: list[float] = []
        tokens.take()
        while not probabilities or tokens.next != "}":
            tokens.string()
            rounding += _rounding(tokens.next)
            probabilities.append(tokens.number("a probability"))
        tokens.take()
        if not 0 <= min(probabilities) <= max(probabilities) <= 1:
            raise tokens.error(place, "a chance probability must be from 0 to 1. Correct it.")
        total = math.fsum(probabilities)
        miss = abs(total - 1)
        # Two decimals that both lie just half a place off would have been rounded opposite ways.
        allowed = min(0.999 * rounding, LARGEST_MISS) + len(probabilities) * sys.float_info.epsilon
        if miss > allowed:
            raise tokens.error(
                place,
                f"the chance probabilities sum to {total:.15g}, which misses 1 by more than their "
                "rounding. Correct them, or write them as fractions such as 1/3.",
            )
        self.largest_miss = max(self.largest_miss, miss)
        return tuple(p / total for p in probabilities)


def _rounding(numeral: str) -> float:
    """Half a unit in the last place of a decimal, where 0.3 counts as 0.30. A fraction is exact."""
    if not (decimal := _DECIMAL.fullmatch(numeral)):
        return 0.0
    return 0.5 * 10.0 ** -max(len(decimal["places"]) - int(decimal["exponent"] or 0), 2)
