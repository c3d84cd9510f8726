"""Rows and columns that are no strategies, such as sums and ranks.

A column is a sum because it adds up. Where that could well be chance, a label that agrees or the
shape of the table may decide. Failing those, we ask.
"""

import math
import re
import warnings
from collections.abc import Iterator
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from altgda.errors import InputError
from altgda.formats.numerals import quoted
from altgda.formats.tables.margins import fitting_meanings
from altgda.formats.tables.matchups import is_even, is_roughly_even, opposites
from altgda.formats.tables.options import AS_MATRIX, Choice, Options, either
from altgda.formats.tables.payoffs import Payoffs
from altgda.model.arrays import Array

# The chance of a coincidence below which labelled lines are dropped, or else asked about.
SURE, DOUBTFUL = 1e-4, 3e-3
DOUBTFUL_UNLABELLED = 1e-6
LEADING, TRAILING = 2, 4  # the most such lines that are sought, before and after the strategies

# Such a word never makes a line a summary. It only backs up numbers that fit.
_AGREEING = {
    "sum": {"sum", "sums", "total", "totals", "subtotal", "σ"},
    "mean": {"mean", "average", "avg", "overall", "ø"},
    "median": {"median"},
    "range": {"range", "spread"},
    "standard deviation": {"sd", "std", "stdev", "deviation"},
    "minimum": {"min", "minimum", "minima", "worst"},
    "maximum": {"max", "maximum", "maxima", "best"},
    "rank": {"rank", "pos", "place", "#"},
    "share": {"share", "freq", "frequency", "popularity", "probability"},
}
_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum):?", re.IGNORECASE)
_MARGIN = re.compile(r"subtotal|(row|col|column)[ _.]*(min|max)(imum|ima)?", re.IGNORECASE)


class Line(NamedTuple):
    kind: str  # "row" or "column"
    number: int  # from 0
    label: str = ""  # unless it has none, or one of a series such as Bid 5
    meaning: str = ""  # unless none fits
    chance: float = 1.0

    @property
    def name(self) -> str:
        """As --drop takes it."""
        return self.label or f"{self.kind} {self.number + 1}"

    @property
    def agrees(self) -> bool:
        """Whether a word of the label, such as the Avg of rowAvg, says what the line means."""
        words = re.findall(r"[A-Z][a-z]+|[^\W\d_A-Z]+|[A-Z]+|#", self.label)
        return any(word.lower() in _AGREEING.get(self.meaning, ()) for word in words)


def without_summaries(payoffs: Payoffs, options: Options) -> Payoffs:
    rows, columns = opposites(payoffs)
    if payoffs.values.shape == (len(rows),) * 2 and is_even(payoffs.values[np.ix_(rows, columns)]):
        return payoffs  # every line plays every other
    with warnings.catch_warnings(action="ignore"):  # of rows of NaN
        lines = _beside_chart(payoffs) or _in_margins(payoffs)
        if not lines:
            _check_chart(payoffs)
    # Naming the labels is also how a user keeps a strategy that is called Total.
    for line in [line for line in lines if options.labels and _TOTAL.fullmatch(line.label)]:
        payoffs.table.notes.append(f"{quoted(line.label)} adds up, but --labels keeps it in play.")
        lines.remove(line)
    for line in lines:
        each = "row" if line.kind == "column" else "column"
        note = f"Dropped the {line.kind} {quoted(line.name)}: it is each {each}'s {line.meaning}."
        payoffs.table.notes.append(note)
    rest = payoffs.without(
        [line.number for line in lines if line.kind == "row"],
        [line.number for line in lines if line.kind == "column"],
    )
    if not options.labels:
        _refuse_misfits(rest)
    return rest


def _beside_chart(payoffs: Payoffs) -> list[Line]:
    """Where rows and columns are the same strategies, any further line stands out."""
    rows, columns = opposites(payoffs)
    if len(rows) < 2 or sum(payoffs.values.shape) - 2 * len(rows) > LEADING + 2 * TRAILING:
        return []
    lines = list(_others(payoffs, rows, columns))
    if not (lines and all(line.meaning and line.label for line in lines)):
        return []
    is_chart = len(rows) > 2 and is_even(payoffs.values[np.ix_(rows, columns)])
    return lines if is_chart or _chance(lines) < DOUBTFUL else []


def _in_margins(payoffs: Payoffs) -> list[Line]:
    """The widest margins in which every line has a meaning of its own."""
    A, doubts = payoffs.values, []
    m, n = A.shape
    leading, trailing = range(LEADING + 1), range(TRAILING + 1)
    margins = filter(any, product(leading, trailing, (0, 1), trailing))
    for left, right, top, bottom in sorted(margins, key=sum, reverse=True):
        if min(m - top - bottom, n - left - right) < 2:
            continue
        rows, columns = slice(top, m - bottom), slice(left, n - right)
        lines = list(takewhile(lambda line: line.meaning, _others(payoffs, rows, columns)))
        meanings_found = {(line.kind, line.meaning) for line in lines}
        if len(meanings_found) < left + right + top + bottom or _has_namesake(payoffs, lines):
            continue
        # A blank corner belongs to no strategy, unless it ends a blank diagonal.
        has_no_corner = np.isnan(A[m - bottom :, n - right :]).any() and not np.isnan(A[top, left])
        if has_no_corner or _is_sure(lines, A[rows, columns]):
            return lines
        are_labelled = all(line.label for line in lines)
        if _chance(lines) < (DOUBTFUL if are_labelled else DOUBTFUL_UNLABELLED):
            doubts += lines
    if doubts:
        line = min(doubts, key=lambda line: line.chance)
        raise _doubt(payoffs, line, f"could be a strategy, or the {line.meaning} of the others")
    return []


def _is_sure(lines: list[Line], core: Array) -> bool:
    if all(line.agrees for line in lines):
        return True
    if len(lines) == 1:
        # People design such strategies: one that guards all targets, or that splits between two.
        others = core.shape[1] if lines[0].kind == "column" else len(core)
        if lines[0].meaning not in ("sum", "mean") or others < 3:
            return False
    are_clear = all(line.agrees or (line.label and line.chance < 10 * DOUBTFUL) for line in lines)
    return are_clear and _chance(lines) < SURE


def _check_chart(payoffs: Payoffs) -> None:
    """A line beside an even chart may be one more opponent, unless its numbers are out of place."""
    rows, columns = opposites(payoffs)
    if len(rows) < 3 or not 0 < sum(payoffs.values.shape) - 2 * len(rows) <= LEADING + TRAILING:
        return
    chart = payoffs.values[np.ix_(rows, columns)]
    if not is_roughly_even(chart):
        return
    low, high = np.nanmin(chart), np.nanmax(chart)
    for line in _others(payoffs, rows, columns):
        if not line.label:
            continue
        side, across = (payoffs, rows) if line.kind == "column" else (payoffs.T, columns)
        is_in_place = low <= np.median(side.values[across, line.number]) <= high
        sounds_odd = any(line._replace(meaning=meaning).agrees for meaning in _AGREEING)
        if line.meaning or sounds_odd or not is_in_place:
            raise _doubt(payoffs, line, "is not among the strategies that play each other")
        payoffs.table.notes.append(f"{quoted(line.label)} is a strategy of one player only.")


def _others(payoffs: Payoffs, rows: Array | slice, columns: Array | slice) -> Iterator[Line]:
    """The lines besides these strategies, each with its likeliest meaning."""
    core = payoffs.values[rows][:, columns]
    sides = ("column", payoffs, core, rows, columns), ("row", payoffs.T, core.T, columns, rows)
    for kind, side, strategies, across, played in sides:
        for j in np.delete(np.arange(side.values.shape[1]), played).tolist():
            bare = Line(kind, j, _own_label(side.column_labels or [], j))
            found = fitting_meanings(side.values[across, j], strategies)
            lines = [bare._replace(meaning=meaning, chance=chance) for meaning, chance in found]
            yield min(lines, key=lambda line: (not line.agrees, line.chance), default=bare)


def _own_label(labels: list[str], j: int) -> str:
    """None that is a letter, a number, or one of a series such as Bid 4, Bid 5."""
    if not labels or re.fullmatch(r"[A-Za-z]|[\W\d]*\d[\W\d]*", labels[j]):
        return ""
    stem = _letters(labels[j])
    near = [_letters(label) for label in labels[max(j - 2, 0) : j + 3]]
    return "" if stem and near.count(stem) > 1 else labels[j]


def _letters(label: str) -> str:
    return re.sub(r"[\W\d]", "", label)


def _chance(lines: list[Line]) -> float:
    """A further line could have had any of the meanings, and so says less than its own chance."""
    first, *further = sorted(line.chance for line in lines)
    return first * math.prod(min(1, 20 * chance) for chance in further)


def _has_namesake(payoffs: Payoffs, lines: list[Line]) -> bool:
    """Whether one of the lines is also the other player's strategy, which would stay."""
    others = {"row": payoffs.column_labels or (), "column": payoffs.row_labels or ()}
    labels = [line.label for line in lines if line.label]
    return any(labels.count(line.label) == 1 and line.label in others[line.kind] for line in lines)


def _refuse_misfits(payoffs: Payoffs) -> None:
    rows, columns = payoffs.row_labels, payoffs.column_labels
    if rows == columns:
        return
    flag = "both" if rows and columns else "rows" if rows else "columns"
    for kind, labels in ("column", columns), ("row", rows):
        for number, label in enumerate(labels or ()):
            if _TOTAL.fullmatch(label) or _MARGIN.fullmatch(label):
                cause = "is named as a summary, but does not fit the others"
                keep = f"--labels {flag}", "it is one"
                raise _doubt(payoffs, Line(kind, number, label), cause, keep)


def _doubt(payoffs: Payoffs, line: Line, cause: str, keep: Choice = AS_MATRIX) -> InputError:
    i, j = (line.number, 0) if line.kind == "row" else (0, line.number)
    drop = f"--drop {quoted(line.name)}", "it is no strategy"
    subject = f"the {line.kind} {quoted(line.label)}" if line.label else f"this {line.kind}"
    return payoffs.error(i, j, either(f"{subject} {cause}", drop, keep))
