"""Numbers with a space in them, such as 2 400 and 1 1/2, where spaces also separate the cells."""

import re
from itertools import pairwise

from altgda.errors import InputError
from altgda.formats.numerals import quoted
from altgda.formats.tables.aligned import LARGEST_CHART
from altgda.formats.tables.options import Options, either

GLUE = "\xa0"  # a space at which no line is split
_SPACED = re.compile(r"(?<![\w.,/])(?:[1-9]\d{0,2}(?: \d{3})+(?!\d)|\d+ (?:\d+/\d+|[¼-¾⅐-⅞]))")
_NUMERAL = re.compile(r"(?<![^ \t])[-+−]?\.?[\d¼-¾⅐-⅞][^ \t]*+")
_CLOSE_NUMERALS = re.compile(_NUMERAL.pattern + r" [-+−.]?\d")


def with_whole_numbers(lines: list[str], source: str, options: Options) -> list[str] | None:
    """The lines with such numbers glued together, if wider gaps are what separates the cells."""
    is_asked = "thousands" in options.read_as
    if "literal" in options.read_as or (len(lines) > LARGEST_CHART and not is_asked):
        return None
    glued = [_SPACED.sub(lambda match: match[0].replace(" ", GLUE), line) for line in lines]
    if is_asked:
        return glued
    rows = [k for k, line in enumerate(lines) if _ends_in_numeral(line)]
    changed = [k for k in rows if glued[k] != lines[k]]
    if not changed or any(_CLOSE_NUMERALS.search(glued[k]) for k in rows):
        return None
    if any(re.search(GLUE + r"0\d\d", glued[k]) for k in changed):  # 000 is no cell
        return glued

    ends_apart, ends_glued = ({_ends(each[k]) for k in rows} for each in (lines, glued))
    widths = set(map(len, ends_glued))
    if len(widths) > 1 or widths == {1}:  # glued, they make no table
        return None
    pitches = {b - a for ends in ends_apart for a, b in pairwise(ends)}
    if len(ends_apart) == len(pitches) == 1:  # apart, they are in columns of one width
        return None
    if len(set(map(len, ends_apart))) > 1:  # apart, they make no table
        return glued
    number = quoted(_SPACED.findall(lines[changed[0]])[0])
    cause = f"{source}, line {changed[0] + 1}: {number} could be one number or two"
    wide = "--read-as thousands", "only wider gaps separate cells"
    raise InputError(either(cause, wide, ("--read-as literal", "every space does")))


def _ends_in_numeral(line: str) -> bool:
    return _ends(line)[-1:] == (len(line.rstrip()),)


def _ends(line: str) -> tuple[int, ...]:
    """Where its numerals end."""
    return tuple(match.end() for match in _NUMERAL.finditer(line))
