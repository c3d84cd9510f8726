"""What a column could be to the others: a statistic of theirs, a rank, or a share.

In a small game a strategy may look so by chance, and each finding comes with an estimate of that.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from altgda.formats.rounded import last_place
from altgda.model.arrays import Array

SAMPLE = 40  # rows and columns, from which a chance is estimated


class Statistic(NamedTuple):
    name: str
    of_numbers: Callable[..., Any]
    skipping_nan: Callable[..., Any]  # the same, but several times slower


STATISTICS = [
    Statistic("sum", np.sum, np.nansum),
    Statistic("mean", np.mean, np.nanmean),
    Statistic("minimum", np.min, np.nanmin),
    Statistic("maximum", np.max, np.nanmax),
    Statistic("median", np.median, np.nanmedian),
    Statistic("range", np.ptp, np.ptp),  # only of whole rows
    Statistic("standard deviation", np.std, np.nanstd),
    Statistic("standard deviation", partial(np.std, ddof=1), partial(np.nanstd, ddof=1)),
]
_UNUSUAL = "median", "range", "standard deviation"  # they count only under a label that says so


def fitting_meanings(line: Array, core: Array) -> Iterator[tuple[str, float]]:
    """Each meaning that fits the column beside `core`, with the chance of a coincidence."""
    if np.isnan(line).any():
        return
    for name, chance in chain(_statistics(line, core), _ranks_and_shares(line, core)):
        is_evidence = name == "sum" or not _follows_a_formula(core)
        yield name, chance if is_evidence else 1.0


def _follows_a_formula(core: Array) -> bool:
    """In a game such as min(i, j), the last line is the largest, and that is no coincidence."""
    corner = core[:SAMPLE, :SAMPLE]
    bends = np.concatenate([np.diff(corner, 2, axis=axis).ravel() for axis in (0, 1)])
    return len(bends) > 2 and np.mean(abs(bends) <= 1e-9 * np.nanmax(abs(corner))) >= 0.4


def _statistics(line: Array, core: Array) -> Iterator[tuple[str, float]]:
    slacks, float_error = _slacks(line, core), 1e-12 * abs(line).max()
    cores = list(_with_diagonals(core))
    for statistic in STATISTICS:
        name = statistic.name
        slack = slacks.get(name, 0) + float_error
        if not any(_agree(statistic, each, line, slack) for each in cores):
            continue
        if name in _UNUSUAL:
            yield name, 1.0
        elif name in ("minimum", "maximum") and (core == line[:, None]).all(axis=0).any():
            yield name, 1.0  # a strategy and its copy are each other's extreme
        else:
            wider = math.sqrt(core.shape[1]) if name == "sum" else 1
            yield name, _coincidence(line, core, slack, wider)


def _slacks(line: Array, core: Array) -> dict[str, float]:
    """By how much rounding, of the line and of the core, may make a statistic miss the line."""
    units = last_place(line)
    unit = units.min()
    if unit < 1e-3:  # so many places suggest a fixed number of digits
        unit = min(units.max(), 100 * unit)
    core_unit = last_place(np.nan_to_num(core[:SAMPLE, :SAMPLE])).min()
    rounding = core_unit / 2 if core_unit < 1 else 0  # whole numbers are exact
    return {
        "sum": (unit / 2 if unit > core_unit else 0) + rounding * math.sqrt(core.shape[1]),
        "mean": unit / 2 + rounding,
        "standard deviation": unit / 2 + rounding,
    }


def _agree(statistic: Statistic, core: Array, line: Array, slack: float) -> bool:
    """The first row spares most tables the rest."""
    first_row = core[0][~np.isnan(core[0])]
    if first_row.size and not abs(statistic.of_numbers(first_row) - line[0]) <= slack:
        return False
    return bool((abs(statistic.skipping_nan(core, axis=1) - line) <= slack).all())


def _with_diagonals(core: Array) -> Iterator[Array]:
    """A chart's statistics may leave the diagonal out, or count a blank one as even."""
    yield core
    if 2 < len(core) == core.shape[1] <= 300:
        is_blank = np.isnan(core.diagonal()).all()
        diagonal = (core[0, 1] + core[1, 0]) / 2 if is_blank else np.nan
        yield np.where(np.eye(len(core)), diagonal, core)


def _ranks_and_shares(line: Array, core: Array) -> Iterator[tuple[str, float]]:
    m = len(line)
    ranks = 1 + np.searchsorted(np.sort(line), line)  # equal entries share the better one
    if m > 2 and (line == ranks).all() and np.ptp(line) >= m / 2:
        orders = math.factorial(min(m, SAMPLE))
        yield "rank", min(1.0, orders * _coincidence(line, core, 0, 1))
    rounding = last_place(line).min() / 2 * math.sqrt(m)
    is_whole = any(abs(line.sum() - s) <= min(rounding, s / 50) + 1e-9 for s in (1, 100))
    if is_whole and line.min() >= 0 and np.count_nonzero(line) > 1:
        yield "share", 0.1  # one sum is little evidence, and columns of probabilities are common


def _coincidence(line: Array, core: Array, slack: float, wider: float) -> float:
    """The chance that numbers like the table's would hit the line, if it is spread `wider`."""
    numbers = np.r_[core[:SAMPLE, :SAMPLE].ravel(), line[:SAMPLE]]
    numbers = numbers[np.isfinite(numbers)]
    distinct = np.unique(numbers)
    if len(distinct) < 2:
        return 1.0
    step = _spacing(distinct)
    quartiles = np.quantile(numbers, [0.25, 0.75])
    width = min(np.ptp(distinct), 3 * np.ptp(quartiles)) + step  # a penalty must not widen it
    targets = line[:SAMPLE] if np.ptp(line) else line[:1]  # a constant line is one coincidence
    # A number that fills much of the table is easier to hit. Two of its copies are the hit itself.
    frequencies = ((numbers == targets[:, None]).sum(axis=1) - 2) / len(numbers)
    at_random = min((step + 2 * slack) / width / wider, 1)
    return float(np.clip(frequencies, at_random, 1).prod())


def _spacing(distinct: Array) -> float:
    """That of the grid on which the numbers lie, such as 0.1 or 25."""
    unit, differences = last_place(distinct).min(), np.diff(distinct)
    if not unit:
        return float(differences.min()) / 1000
    return unit * math.gcd(*(round(min(each / unit, 1e15)) for each in differences))
