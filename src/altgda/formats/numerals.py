"""Numbers as people write them: 0.5, 0,5, 1/2, ½, −1, 1,234.5, 50%, $5. And names, as text."""

import math
import re
import unicodedata
from functools import lru_cache

DECIMALS = {"point": ".", "comma": ","}


class Stored(str):
    """A number that the file stores as one, so no decimal convention applies to it."""


class Marked(str):
    """A cell that stands where a payoff does, in a form that only its table can explain."""


# Dashes become a minus, and odd spaces a space. Excel puts invisible direction marks around signs.
_PLAIN = str.maketrans(
    "−–—‐‑‒﹣－＋⁄’\xa0\u202f\u2009", "--------+/'   ", "\u200b\u200e\u200f\ufeff"
)
_PLAIN |= {0xFF10 + digit: ord(str(digit)) for digit in range(10)} | {0xFF0E: ord(".")}  # wide
_PLAIN |= {  # ½ and its kin
    code: " " + unicodedata.normalize("NFKC", chr(code)).replace("⁄", "/")
    for code in (*range(0xBC, 0xBF), *range(0x2150, 0x215F))
}
_USUAL = re.compile(r"-?\d+(?:\.\d+)?%?", re.ASCII)  # which spares most cells the rest
_CURRENCY = re.compile(r"^([-+]?) ?[$€£¥] ?| ?[$€£¥]$")
_FRACTION = re.compile(r"([-+]?) ?(?:(\d+) {1,2})?(\d+) ?/ ?(\d+)", re.ASCII)
_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity|∞)|n/?a|null|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)


def _decimal_pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    digits = rf"(?:{grouped}|\d+)(?:[{mark}]\d+|\.(?<=[{mark}]))?|[{mark}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?(?P<percent> ?%)?", re.ASCII)


_DECIMAL = {"point": _decimal_pattern(".", ","), "comma": _decimal_pattern(",", ".")}


@lru_cache(2**12, typed=True)  # a table repeats its cells, and a tree its numbers
def number(cell: str, decimal: str = "point") -> float | None:
    """The value of a cell, or None if it is text. Missing and undefined values are NaN."""
    if isinstance(cell, Stored):
        return float(cell)
    text = _CURRENCY.sub(r"\1", plain(cell))
    if match := _DECIMAL[decimal].fullmatch(text):
        digits = text.rstrip(" %").replace(match["group"] or " ", "").replace(",", ".")
        return float(digits) / (100 if match["percent"] else 1)
    if match := _FRACTION.fullmatch(text):
        return _fraction(*match.groups())
    return math.nan if _MISSING.fullmatch(text) else None


def _fraction(sign: str, whole: str | None, top: str, bottom: str) -> float | None:
    numerator, denominator = float(top), float(bottom)
    if not 0 < denominator < math.inf:
        return math.nan
    if whole and (numerator >= denominator or top.startswith("0")):
        return None  # 2 3/2 and 1 000/3 are no mixed numbers
    value = (float(whole or 0) * denominator + numerator) / denominator
    return -value if sign == "-" else value


def plain(cell: str) -> str:
    """With ASCII's own digits, signs and spaces."""
    return cell.translate(_PLAIN).strip()


def is_number(cell: str, decimal: str | None = None) -> bool:
    """Whether a cell is a number under the given decimal mark, or else under either."""
    if isinstance(cell, Marked) or (decimal != "comma" and _USUAL.fullmatch(cell)):
        return True
    return any(number(cell, mark) is not None for mark in ([decimal] if decimal else DECIMALS))


def is_text(cell: str) -> bool:
    return bool(cell) and not is_number(cell)


def quoted(text: str) -> str:
    """A user's text, short and printable, for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def label(text: str) -> str:
    """A strategy's name on one line, without characters that would steer a terminal."""
    joiners = "\u200c\u200d"  # part of the spelling in Persian, Indic scripts and emoji
    return " ".join("".join(c if c.isprintable() or c in joiners else " " for c in text).split())
