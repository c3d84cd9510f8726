"""What Gambit's two formats share: their tokens, and a header that names the players."""

import math
import re
from functools import lru_cache

from altgda.errors import InputError
from altgda.formats.limits import check_payoffs
from altgda.formats.numerals import label, number, quoted

# Commas count as blanks. A quote that is never closed is a token of its own.
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}"]|[^\s,{}"]+', re.DOTALL)


class Tokens:
    """The tokens of a file, with `next` the one about to be read ("" at the end)."""

    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.matches = _TOKEN.finditer(text)
        self.next, self.position = "", 0
        self.take()

    def take(self) -> str:
        taken, match = self.next, next(self.matches, None)
        self.next, self.position = (match[0], match.start()) if match else ("", self.position)
        return taken

    def line(self, position: int) -> str:
        return "line " + str(self.text.count("\n", 0, position) + 1)

    def error(self, position: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.line(position)}: {message}")

    def unexpected(self, wanted: str) -> InputError:
        found = quoted(self.next) if self.next else "the end of the file"
        message = f"expected {wanted}, but found {found}. Correct the file there."
        return self.error(self.position, message)

    def expect(self, *options: str) -> None:
        if self.next not in options:
            raise self.unexpected(" or ".join(map(repr, options)))
        self.take()

    def at_string(self) -> bool:
        return len(self.next) > 1 and self.next[0] == '"'

    def string(self) -> str:
        if not self.at_string():
            raise self.unexpected("a name in double quotes")
        return _unquoted(self.take())

    def strings(self) -> list[str]:
        self.expect("{")
        names = [self.string()]
        while self.at_string():
            names.append(self.string())
            check_payoffs(len(names), self.source)
        self.expect("}")
        return names

    def integer(self, wanted: str, least: int, most: float = math.inf) -> int:
        is_whole = self.next.isascii() and self.next.isdigit() and len(self.next) <= 100
        if not (is_whole and least <= int(self.next) <= most):
            raise self.unexpected(wanted)
        return int(self.take())

    def number(self, wanted: str) -> float:
        value = number(self.next)
        if value is None or not math.isfinite(value):
            raise self.unexpected(wanted)
        self.take()
        return value


@lru_cache(4096)  # a tree repeats a few names very many times
def _unquoted(token: str) -> str:
    return label(re.sub(r'\\(["\\])', r"\1", token[1:-1]))


def gambit_format(text: str) -> str | None:
    """NFG or EFG, if the text begins as one of them does."""
    header = re.match(r'\s*(NFG|EFG)\s+\d+\s+\w+\s*"', text)
    return header[1] if header else None


def read_header(tokens: Tokens, kind: str, version: str) -> list[str]:
    """The notes on a game of two players. Any other is refused."""
    tokens.expect(kind)
    tokens.expect(version)
    tokens.expect("R", "D")
    title, players = tokens.string(), tokens.strings()
    if len(players) != 2:
        raise InputError(
            f"{tokens.source}: the header names {len(players)} player{'s' * (len(players) > 1)} "
            f"({quoted(', '.join(players))}). Only games of two players can be solved."
        )
    notes = [f"Title: {quoted(title)}."] if title else []
    return [*notes, f"The rows and payoffs are those of {quoted(players[0])}, the first player."]
