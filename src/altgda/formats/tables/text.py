"""From a text to cells: its comments, and the delimiter that splits it."""

import csv
import re
from collections.abc import Iterator

from altgda.errors import InputError
from altgda.formats.limits import check_payoffs
from altgda.formats.numerals import is_number
from altgda.formats.tables.aligned import WORD, mend_words
from altgda.formats.tables.cells import Row, Table, trimmed
from altgda.formats.tables.notation import is_gap, is_payoff
from altgda.formats.tables.options import Options
from altgda.formats.tables.pasted import unwrapped
from altgda.formats.tables.spaced import with_whole_numbers

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

# A lone # in the corner and Excel's errors, such as #DIV/0!, are cells.
_COMMENT = re.compile(r"\s*(?:#(?![,;\t]|N/A|[A-Z/0]+[!?])|%(?![,;\t])|//)")
_END_COMMENT = re.compile(r"(?<=[\d.,;])\s+#(?!\d|N/A|[A-Z/0]+[!?]).*")
# Markdown's rules, fences and emphasis.
_RULE = re.compile(r"(?=[-=+|:\s]*(?:---|===|-:?\|:?-))[-=+|:\s]+|```\w*\s*")
_EMPHASIS = re.compile(r"^(\*{1,3}|_{1,2}|`|\$)([^*`$]+)\1$")
_UNQUOTED_PAIR = re.compile(r"(?<![^,]) *(\([^(),]{1,40},[^(),]{1,40}\)) *(?![^,])")


def read_table(text: str, source: str, options: Options) -> Table:
    text, markup = unwrapped(text, source) or (text, None)
    check_payoffs(text.count("\n"), source)
    written = text.split("\n")
    comments = {k: line for k, line in enumerate(written, 1) if _COMMENT.match(line)}
    lines = list(map(_without_comment, written))

    delimiter = "\t" if markup else _delimiter(lines, source, options.decimal)
    table = Table(source, [], delimiter, comments=comments, unit="row" if markup else "line")
    if markup:
        table.notes.append(f"Read the matrix from its {markup}.")
    elif delimiter != ",":
        table.notes.append(f"Cells are separated by {DELIMITERS[delimiter]}.")
    if comments:
        table.notes.append(f"Skipped {len(comments)} comment line{'s' * (len(comments) > 1)}.")
    if delimiter != " ":
        check_payoffs(sum(line.count(delimiter) for line in lines), source)
    elif glued := with_whole_numbers(lines, source, options):
        lines = glued
        table.notes.append("A single space between digits is part of a number.")

    count = 0
    for row in _split(lines, delimiter, source):
        table.rows.append(row)
        check_payoffs(count := count + len(row.cells), source)
    if delimiter == " ":
        mend_words(table.rows, lines)
    return table


def _without_comment(line: str) -> str:
    if _COMMENT.match(line) or _RULE.fullmatch(line):
        return ""
    if "#" not in line:
        return line
    before, quote, unquoted = line.rpartition('"')
    return before + quote + _END_COMMENT.sub("", unquoted)


def _split(lines: list[str], delimiter: str, source: str) -> Iterator[Row]:
    return (
        _split_at_spaces(lines, source)
        if delimiter == " "
        else _split_csv(lines, delimiter, source)
    )


def _split_at_spaces(lines: list[str], source: str) -> Iterator[Row]:
    for k, line in enumerate(lines, 1):
        cells = []
        for word in WORD.finditer(line):
            cells.append((word["quoted"] or word["bare"] or "").strip())
            check_payoffs(len(cells), source)
        if trimmed(cells):
            yield Row(k, cells)


def _split_csv(lines: list[str], delimiter: str, source: str) -> Iterator[Row]:
    ended = (_pairs_quoted(line) + "\n" for line in lines)
    reader, start = csv.reader(ended, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for record in reader:
            # An open quote would swallow the rows below it, up to the next quote.
            if reader.line_num > start and any(_hides_rows(cell, delimiter) for cell in record):
                raise csv.Error("a quote is not closed")
            cells = [cell.strip() for cell in record]
            if delimiter == "|":
                cells = [_EMPHASIS.sub(r"\2", cell).replace("\\-", "-") for cell in cells]
            if trimmed(cells):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {start}: {error}. Check the quotes there.") from None


def _pairs_quoted(line: str) -> str:
    return _UNQUOTED_PAIR.sub(r'"\1"', line) if "(" in line and '"' not in line else line


def _hides_rows(cell: str, delimiter: str) -> bool:
    return "\n" in cell and delimiter in cell and any(map(is_number, cell.split(delimiter)))


def _delimiter(lines: list[str], source: str, decimal: str | None) -> str:
    """The delimiter under which most lines are rows of payoffs, perhaps after a label."""
    sample = [line for line in lines if line.strip()][-30:]
    sample = [line if len(line) < 2000 else line[:2000].rstrip(",;") for line in sample]
    bare = re.sub(r'"[^"\n]*"', "q", "\n".join(sample))
    candidates = [d for d in "\t;|," if d in bare]
    if decimal == "comma" and "," in candidates and not re.search(r"\D,|,\D", bare):
        candidates.remove(",")
    # Spaces would find payoffs in a title such as "Game 2", so start where the others find one.
    starts = (
        k
        for k, line in enumerate(sample)
        for d in candidates
        if re.search(r"\d,\d", line) or (d in line and any(_score([line], d, decimal)))
    )
    sample = sample[next(starts, 0) :]
    # Without blanks between cells, "1,2" is two payoffs, not one with a decimal comma.
    if not candidates or re.search(r"\S[ \t]+\S", bare):
        candidates.append(" ")
    scores = {d: _score(sample, d, decimal) for d in candidates}
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[best][0] and scores.get(" ") == scores[best] and not decimal:
        raise InputError(
            f"{source}: the commas could separate cells, or be decimal commas in cells that "
            "spaces separate. Pass --decimal point for the first, --decimal comma for the second."
        )
    return best


def _score(sample: list[str], delimiter: str, decimal: str | None) -> tuple[int, int, int]:
    """Best are many rows of payoffs, then few labels, and failing any row, many numbers."""
    rows = labels = numbers = 0
    for line in sample:
        try:
            split = list(_split([line], delimiter, ""))
        except InputError:
            continue
        cells = [cell for row in split for cell in row.cells if not is_gap(cell)]
        numeric = [is_payoff(cell, decimal) for cell in cells]
        numbers += sum(numeric)
        if delimiter == " " and True in numeric:  # a label may be several words
            words = numeric.index(True)
            if _shows_another_delimiter(cells[:words], cells[words:]):
                continue
            numeric = numeric[max(words - 1, 0) :]
        elif numeric[:3] == [False, False, True]:  # a row, a column and their payoff
            numeric = numeric[1:]
        if any(numeric) and all(numeric[1:]):
            rows, labels = rows + 1, labels + (not numeric[0])
    # Among equals, max() takes the first: a decimal comma must not count as one more cell.
    return rows, -labels, 0 if rows else numbers


def _shows_another_delimiter(words: list[str], payoffs: list[str]) -> bool:
    """In a line that was split at its spaces, into the words of a label and what follows them."""
    if words and words[-1][-1] in ",;|":
        return True
    # Pairs such as 4,-4 come alone. Among other words, their commas separate cells.
    has_pair = any("," in cell and not is_number(cell) for cell in payoffs)
    are_alone = all("," in cell for cell in payoffs) and not any("," in word for word in words)
    return has_pair and not are_alone
