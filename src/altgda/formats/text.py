"""Text files: their encoding, their comments, and the delimiter that splits them into cells."""

import codecs
import csv
import re
from collections.abc import Iterator

from altgda.errors import InputError
from altgda.formats.cells import Row, Table, trimmed
from altgda.formats.limits import check_payoffs
from altgda.formats.numerals import is_number, is_text

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "UTF-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "UTF-16",
}
# A lone # in the corner and Excel's errors, such as #DIV/0!, are cells.
_COMMENT = re.compile(r"\s*(?:#(?![,;\t]|N/A|[A-Z/0]+[!?])|%(?![,;\t])|//)")
_END_COMMENT = re.compile(r"(?<=[\d.,;])\s+#(?!\d|N/A|[A-Z/0]+[!?]).*")
_RULE = re.compile(r"(?=[-=+|:\s]*(?:---|===))[-=+|:\s]+|```\w*\s*")  # Markdown's rules and fences
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # left in text captured from a terminal
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


def decode(data: bytes, source: str) -> tuple[str, list[str]]:
    """The text, with plain line ends, and a note if its encoding had to be guessed."""
    encoding = next((name for marks, name in _MARKS.items() if data.startswith(marks)), "UTF-8")
    if encoding == "UTF-8" and 0 in data[:2]:
        encoding = "UTF-16-BE" if data[0] == 0 else "UTF-16-LE"
    notes = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace") if encoding == "UTF-8" else "\0"
        notes.append("Not UTF-8, so read as Windows-1252.")
    if "\0" in text:
        raise InputError(
            f"{source}: this is not text, or it is damaged. Save the game as .csv, .xlsx, .npy, "
            ".nfg or .efg."
        )
    text = _COLOUR.sub("", text).lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes


def read_table(text: str, source: str, decimal: str | None) -> tuple[Table, list[str]]:
    """The cells of a text, and notes on how it was split."""
    if text.lstrip().startswith("[["):  # as Python and NumPy print a matrix
        text = re.sub(r"\],? *\[", "\n", text).replace("[", " ").replace("]", " ")
    check_payoffs(text.count("\n"), source)
    lines = text.split("\n")
    comments = 0
    for k, line in enumerate(lines):
        if _COMMENT.match(line):
            lines[k], comments = "", comments + 1
        elif _RULE.fullmatch(line):
            lines[k] = ""
        elif "#" in line:
            before, quote, unquoted = line.rpartition('"')
            lines[k] = before + quote + _END_COMMENT.sub("", unquoted)

    delimiter = _delimiter(lines, source, decimal)
    if delimiter != " ":
        check_payoffs(sum(line.count(delimiter) for line in lines), source)
    rows, count = [], 0
    for row in _split(lines, delimiter, source):
        rows.append(row)
        check_payoffs(count := count + len(row.cells), source)
    if delimiter == " ":
        _mend_words(rows, lines)
    notes = [f"Cells are separated by {DELIMITERS[delimiter]}."] if delimiter != "," else []
    if comments:
        notes.append(f"Skipped {comments} comment line{'s' * (comments > 1)}.")
    return Table(source, rows, delimiter), notes


def _split(lines: list[str], delimiter: str, source: str) -> Iterator[Row]:
    if delimiter == " ":
        for k, line in enumerate(lines, 1):
            cells = []
            for word in _WORD.finditer(line):
                cells.append((word[1] or word[2] or "").strip())
                check_payoffs(len(cells), source)
            if trimmed(cells):
                yield Row(k, cells)
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for record in reader:
            # An open quote would swallow the rows below it, up to the next quote.
            if reader.line_num > start and any(_hides_rows(cell, delimiter) for cell in record):
                raise csv.Error("a quote is not closed")
            if cells := trimmed([cell.strip() for cell in record]):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {start}: {error}. Check the quotes there.") from None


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
    rows = labels = numbers = 0
    for line in sample:
        try:
            cells = [cell for row in _split([line], delimiter, "") for cell in row.cells if cell]
        except InputError:
            continue
        numeric = [is_number(cell, decimal) for cell in cells]
        numbers += sum(numeric)
        if delimiter == " " and True in numeric:  # a label may be several words
            words = numeric.index(True)
            if words and cells[words - 1][-1] in ",;|":
                continue
            numeric = numeric[max(words - 1, 0) :]
        if any(numeric) and all(numeric[1:]):
            rows, labels = rows + 1, labels + (not numeric[0])
    # Among equals, max() takes the first: a decimal comma must not count as one more cell.
    return rows, -labels, 0 if rows else numbers


def _mend_words(rows: list[Row], lines: list[str]) -> None:
    """In a table aligned with spaces, rejoin labels of several words and find the empty corner."""
    body = [row for row in rows if is_number(row.cells[-1])]
    if not body:
        return
    for row in body:
        words = next(k for k, cell in enumerate(row.cells) if is_number(cell))
        if words > 1:
            row.cells[:words] = [" ".join(row.cells[:words]).strip()]
    last = body[-1]
    alike = [row for row in body if row.cells[0] == last.cells[0] and len(row.cells) > 2]
    counts = [[str(k + first) for k in range(len(alike))] for first in (0, 1)]
    if is_text(last.cells[0]) and len(alike) > 1 and [row.cells[1] for row in alike] in counts:
        for row in alike:  # "Row 1", "Row 2", ...
            row.cells[:2] = [" ".join(row.cells[:2])]

    corner = len(lines[last.line - 1]) - len(lines[last.line - 1].lstrip()) + len(last.cells[0])
    for row in rows[:30]:
        line = lines[row.line - 1]
        if line[:corner].isspace():
            for cells in (row.cells, re.split(r"\s{2,}", line.strip())):
                if len(cells) == len(last.cells) - 1:
                    row.cells = ["", *cells]
                    return
