"""Kuhn and Leduc poker, as trees built from their rules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from altgda.errors import InputError
from altgda.model.game import Game
from altgda.model.trees.sequence_form import InformationSet, Node, sequence_form


@dataclass(frozen=True)
class Poker:
    """Each player antes 1 and is dealt a card. Before a second round of bets, one is turned up.

    A pair with that card wins, and otherwise the higher rank. Player 1 opens each round.
    """

    ranks: int
    suits: int
    bets: tuple[int, ...]  # the size of a bet or a raise, in each round
    most_bets: int  # in one round

    def game(self) -> Game:
        return sequence_form(self.deal((), "", 1), "poker")

    def deal(self, cards: tuple[int, ...], history: str, stake: int) -> Iterator[Node]:
        deck = [card for card in range(self.ranks * self.suits) if card not in cards]
        yield Node(history, chances=[1 / len(deck)] * len(deck))
        for card in deck:
            if cards:
                yield from self.bet((*cards, card), history, stake, stake)
            else:
                yield from self.deal((card,), history, stake)

    def bet(self, cards: tuple[int, ...], history: str, own: int, theirs: int) -> Iterator[Node]:
        """The player to move has staked `own`. In the history a letter is a move, and / a deal."""
        moves = history.rpartition("/")[2]
        mover, board = len(moves) % 2, cards[2:]
        this_round = len(board)  # counted from 0
        can_fold = own < theirs
        can_raise = moves.count("r") < self.most_bets
        seen = " ".join(map(self.card_name, (cards[mover], *board)))
        actions = ("fold",) * can_fold + ("call",) + ("raise",) * can_raise
        name = f"{seen} {history}".strip()
        yield Node(history, InformationSet(mover + 1, name, name, actions))

        if can_fold:
            yield _leaf(history, own if mover else -own)
        if not moves:
            yield from self.bet(cards, history + "c", theirs, theirs)
        elif this_round == len(self.bets) - 1:
            yield _leaf(history, theirs * self.showdown(cards))
        else:
            yield from self.deal(cards, history + "c/", theirs)
        if can_raise:
            yield from self.bet(cards, history + "r", theirs, theirs + self.bets[this_round])

    def showdown(self, cards: tuple[int, ...]) -> int:
        """1 if player 1 wins, −1 if player 2 does, and 0 for a tie."""
        first, second, *board = (card // self.suits for card in cards)
        ours, theirs = (first in board, first), (second in board, second)
        return (ours > theirs) - (ours < theirs)

    def card_name(self, card: int) -> str:
        rank, suit = divmod(card, self.suits)
        letter = "abcd"[suit] if self.suits > 1 else ""
        return f"{rank + 1}{letter}"


def _leaf(history: str, winnings: int) -> Node:
    return Node(history, payoffs=(winnings, -winnings))


def kuhn() -> Game:
    """Kuhn (1950). Its value is −1/18."""
    return Poker(ranks=3, suits=1, bets=(1,), most_bets=1).game()


def leduc(ranks: int = 3) -> Game:
    """Southey et al. (2005). With 13 ranks the tree has over a million nodes."""
    if not (isinstance(ranks, int) and ranks >= 2):
        raise InputError(f"ranks must be a whole number, 2 or more, but it is {ranks!r:.60}.")
    return Poker(ranks, suits=2, bets=(2, 4), most_bets=2).game()


POKER: dict[str, Callable[[], Game]] = {"kuhn": kuhn, "leduc": leduc}
