"""Draws the characters that the font of a user's style lacks, or has in the wrong place.

Matplotlib takes a missing glyph from the next font, except in a text that holds a formula. And its
Computer Modern fonts have TeX's encoding, so that ± would be drawn as "ffi" and _ as a dot. Inside
a formula it finds the right glyph in both cases, so such characters are made formulas here.
"""

import re

from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties, findfont, get_font

from altgda.report.plots.page import current_page
from altgda.report.plots.wrapping import LETTER

TEX_FONTS = re.compile(r"cm(r|b|ss)10")
MISPLACED = re.compile(r"[_<>{}|\\\xa1-\xc4]")  # in those fonts
FORMULAS = {
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "−": "-",
    "η": r"\eta",
    "_": r"\_",
    "{": r"\{",
    "}": r"\}",
    "\\": r"\backslash",
    "<": "<",
    ">": ">",
    "|": "|",
}


def drawable(text: str) -> str:
    """The text, with a formula for each character that the page's font would get wrong."""
    if "font.family" not in current_page().settings:
        return text
    font, letters = get_font(findfont(FontProperties())), LETTER.findall(text)
    characters = {letter for letter in letters if len(letter) == 1} - {"\n"}
    wrong = set(filter(MISPLACED.match, characters) if TEX_FONTS.match(font.family_name) else ())
    if wrong or is_math_text(text):
        wrong |= {each for each in characters if not font.get_char_index(ord(each))}
    return "".join(_as_formula(letter) if letter in wrong else letter for letter in letters)


def _as_formula(character: str) -> str:
    # Computer Modern has no blackboard font, so that one comes from STIX, where a character that is
    # no ASCII letter or digit stays as it is.
    font = "mathbb" if MISPLACED.match(character) else "mathrm"
    return "${" + FORMULAS.get(character, rf"\{font}{{{character}}}") + "}$"
