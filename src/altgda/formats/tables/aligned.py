"""Tables whose cells only spaces separate, where position says what a delimiter would."""

import re
from bisect import bisect
from collections import Counter, defaultdict

from altgda.formats.numerals import is_number, is_text
from altgda.formats.tables.cells import Row, counts
from altgda.formats.tables.notation import is_gap, is_payoff

WORD = re.compile(
    r"""  "(?P<quoted> [^"]* )"
    | (?P<bare>
        [(\[] [^()\[\]]{1,80} [)\]] (?![^ \t])        # a pair in brackets is one word
      | [^ \t]+ (?:                                   # and so is a number with
            (?: [ ]\( [^()=]{1,9} = [^()]{1,30} \)    # (n=140)
              | (?<=%) [ ]\( [^()%]{1,30} \)          # (140), after a percentage
              | [ ]±[ ] \S+                           # ± 0.1
              | (?<=\d) [ ]%                          # its % sign
            ) (?!\S)
        )?
    )""",
    re.VERBOSE,
)
LARGEST_CHART = 500  # rows that anyone aligns by hand


def mend_words(rows: list[Row], lines: list[str]) -> None:
    """Rejoin labels of several words, and find the empty cells and the empty corner."""
    marks = _diagonal_marks(rows)

    def is_cell(word: str) -> bool:
        return word in marks or is_number(word)

    body = [row for row in rows if is_cell(row.cells[-1]) or is_payoff(row.cells[-1])]
    if not body:
        return
    words = []  # before each row's first payoff
    for row in body:
        ends_label = is_cell if is_cell(row.cells[-1]) else is_payoff
        words.append(next(k for k, cell in enumerate(row.cells) if ends_label(cell)))
    if _split_into_two_names(rows, body, words, lines):
        return
    for row, count in zip(body, words, strict=True):
        if count > 1:
            row.cells[:count] = [" ".join(row.cells[:count]).strip()]
    _join_numbered_labels(body)
    _insert_blanks(body, lines)
    _insert_corner(rows, body, lines)


def _insert_corner(rows: list[Row], body: list[Row], lines: list[str]) -> None:
    """A header begins to the right of the rows' labels, and has one cell less than they do."""
    line, width = lines[body[-1].line - 1], max(len(row.cells) for row in body[-2:])
    corner = len(line) - len(line.lstrip()) + len(body[-1].cells[0])
    for row in rows[:30]:
        line = lines[row.line - 1]
        if line[:corner].isspace():
            for cells in (row.cells, re.split(r"\s{2,}", line.strip())):
                if len(cells) == width - 1:
                    row.cells = ["", *cells]
                    return


def _diagonal_marks(rows: list[Row]) -> set[str]:
    """Words such as − and x, where they stand in different columns of different rows."""
    if len(rows) > LARGEST_CHART:
        return set()
    places = defaultdict(set)
    for row in rows:
        if row.has_numbers:
            for k, word in enumerate(reversed(row.cells)):
                if len(word) <= 3 and is_gap(word):
                    places[word].add(k)
    return {word for word, columns in places.items() if len(columns) > 1}


def _split_into_two_names(
    rows: list[Row], body: list[Row], words: list[int], lines: list[str]
) -> bool:
    """In a list of row, column and payoff, the words of a line are two labels and not one."""
    if min(words) < 2:
        return False
    names = [row.cells[:count] for row, count in zip(body, words, strict=True)]
    if max(words) > 2:
        names = [re.split(r"\s{2,}", lines[row.line - 1].strip())[:2] for row in body]
    numbers = {len(row.cells) - count for row, count in zip(body, words, strict=True)}
    first = rows.index(body[0])
    has_four_heads = first > 0 and len(rows[first - 1].cells) == 4
    has_both_payoffs = numbers == {2} and has_four_heads and max(words) == 2
    are_whole = all(
        len(each) == 2 and " ".join(each).split() == row.cells[:count]
        for each, row, count in zip(names, body, words, strict=True)
    )
    if not (are_whole and (numbers == {1} or has_both_payoffs)):
        return False
    if not all(1 < len(set(key)) < len(body) for key in zip(*names, strict=True)):
        return False
    for row, count, each in zip(body, words, names, strict=True):
        row.cells[:count] = each
    return True


def _join_numbered_labels(body: list[Row]) -> None:
    """As in Row 1, Row 2, ..., where no other word begins several rows."""
    stems = Counter(row.cells[0] for row in body)
    stem = body[-1].cells[0]
    alike = [row for row in body if row.cells[0] == stem and len(row.cells) > 2]
    is_alone = [word for word, count in stems.items() if count > 1] == [stem]
    if is_text(stem) and is_alone and counts([row.cells[1] for row in alike]):
        for row in alike:
            row.cells[:2] = [" ".join(row.cells[:2])]


def _insert_blanks(body: list[Row], lines: list[str]) -> None:
    """Where the numbers line up in columns, and three rows or more each lack another one."""
    if not 3 <= len(body) <= LARGEST_CHART or len(body[-1].cells) > LARGEST_CHART:
        return
    spans = [_spans_of_payoffs(row, lines[row.line - 1]) for row in body]
    starts = _column_starts([span for each in spans for span in each])
    filled = [{bisect(starts, start) - 1 for start, _ in each} for each in spans]
    are_apart = all(len(a) == len(b) for a, b in zip(filled, spans, strict=True))
    lacking = [set(range(len(starts))) - each for each in filled]
    blanks = [column for each in lacking for column in each]
    if are_apart and max(map(len, lacking)) == 1 and len(set(blanks)) == len(blanks) >= 3:
        for row, each in zip(body, lacking, strict=True):
            for column in each - {len(starts) - 1}:  # a row never ends in an empty cell
                row.cells.insert(column + is_text(row.cells[0]), "")


def _spans_of_payoffs(row: Row, line: str) -> list[tuple[int, int]]:
    spans = [word.span() for word in WORD.finditer(line.expandtabs())]
    payoffs = len(row.cells) - is_text(row.cells[0])
    return spans[len(spans) - payoffs :]


def _column_starts(spans: list[tuple[int, int]]) -> list[int]:
    """Words that overlap from line to line are in one column."""
    starts, reach = [], -1
    for start, end in sorted(spans):
        if start > reach:
            starts.append(start)
        reach = max(reach, end)
    return starts
