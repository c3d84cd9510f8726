"""What a table means by 6/4, by (45), and by a 40 among percentages. Its other cells decide."""

from dataclasses import replace

import numpy as np

from altgda.errors import InputError
from altgda.formats.numerals import quoted
from altgda.formats.tables.notation import Form
from altgda.formats.tables.options import Options, either
from altgda.formats.tables.payoffs import ABSENT, Payoffs, first_place
from altgda.model.arrays import Array


def interpreted(payoffs: Payoffs, last_numerals: Array, options: Options) -> Payoffs:
    """With a value for each fraction, score and bracket. `last_numerals` go by origin."""
    forms = np.where(np.isfinite(payoffs.values), payoffs.forms, np.int8(Form.NUMBER))
    if payoffs.seconds is not None or not forms.any():
        return payoffs
    first, last, notes = payoffs.values, last_numerals.flat[payoffs.origins], payoffs.table.notes
    if _slashes_are_scores(payoffs, forms == Form.SLASHED, last, options):
        forms[forms == Form.SLASHED] = Form.SCORE

    values = np.where(forms == Form.SLASHED, first / last, first)
    if (is_score := forms == Form.SCORE).any():
        totals = first + last
        _check_scores(payoffs, is_score, totals, options)
        is_even = (forms == Form.NUMBER) & (2 * first == totals[is_score][0])  # 5 stands for 5-5
        values = np.select([is_score, is_even], [first / totals, 0.5], values)
        notes.append(f"A score such as {_example(payoffs, is_score)} is read as the share won.")
    if (is_bracketed := forms == Form.BRACKETED).any():
        _check_brackets(payoffs, is_bracketed, options)
        values = np.where(is_bracketed, -values, values)
        example = _example(payoffs, is_bracketed)
        notes.append(f"A number in brackets, such as {example}, is negative.")
    if (is_remarked := forms == Form.REMARKED).any():
        example = _example(payoffs, is_remarked)
        notes.append(f"Only the first number counts in {example} and the like.")
    return replace(payoffs, values=np.where(np.isinf(values), np.nan, values), forms=forms)


def _slashes_are_scores(payoffs: Payoffs, is_slashed: Array, lost: Array, options: Options) -> bool:
    """Scores are out of one total, and mirror each other. Fractions do either only by chance."""
    if "literal" in options.read_as or "scores" in options.read_as:
        return "scores" in options.read_as
    won = payoffs.values
    are_most = 2 * is_slashed.sum() > np.isfinite(won).sum()
    if not (are_most and (won > lost)[is_slashed].any()):
        return False
    totals = (won + lost)[is_slashed]
    total = np.quantile(totals, 0.5, method="lower")
    # Beside scores, a bare number is an even match, or a summary. Beside ratios it is often 1.
    if (np.where(is_slashed, 0, won).diagonal() == 1).all() and total != 2:
        return False

    # The share of the cells that show each sign.
    with_total = np.mean(totals == total) if len(totals) > 2 else 0
    mirrored = _share_mirrored(won, lost, is_slashed)
    if with_total == mirrored == 1:
        return True
    if max(with_total, mirrored) >= 0.75:  # a slip of the pen does not make them fractions
        cause = f"{_example(payoffs, is_slashed)} could be a score or a fraction"
        scores = "--read-as scores", "it is games won and lost"
        raise _error(payoffs, is_slashed, either(cause, scores, ("--read-as literal", "not")))
    return False


def _share_mirrored(won: Array, lost: Array, is_slashed: Array) -> float:
    """Of the slashed cells that face each other, those in which 6/4 faces 4/6."""
    k = min(won.shape)
    won, lost, is_slashed = won[:k, :k], lost[:k, :k], is_slashed[:k, :k]
    is_faced = is_slashed & is_slashed.T & ~np.eye(k, dtype=bool)
    return float(np.mean((won == lost.T)[is_faced])) if is_faced.any() else 0.0


def _check_scores(payoffs: Payoffs, is_score: Array, totals: Array, options: Options) -> None:
    if np.ptp(totals[is_score]) > 1e-9 and "scores" not in options.read_as:
        raise _error(
            payoffs,
            is_score,
            f"scores such as {_example(payoffs, is_score)} have different totals, so the share won "
            "and the margin give different games. Pass --read-as scores for the share, or write "
            "the margins.",
        )


def _check_brackets(payoffs: Payoffs, is_bracketed: Array, options: Options) -> None:
    """Brackets may also mark a saddle point, or hold the error of the number before them."""
    is_unknown = ~np.isfinite(payoffs.values)
    in_every_second_line = np.indices(is_bracketed.shape) % 2 == 1  # by rows, and by columns
    are_errors = any(((each == is_bracketed) | is_unknown).all() for each in in_every_second_line)
    if "accounting" not in options.read_as and (are_errors or (payoffs.values < 0).any()):
        raise _error(
            payoffs,
            is_bracketed,
            f"{_example(payoffs, is_bracketed)} could be a negative number, or a remark. Pass "
            "--read-as accounting if brackets mean a minus sign, or else remove them.",
        )


def refuse_odd_scores(payoffs: Payoffs) -> None:
    """Among scores, a bare number can only stand for an even match."""
    is_score, values = payoffs.forms == Form.SCORE, payoffs.values
    if is_score.any() and (is_odd := ~is_score & np.isfinite(values) & (values != 0.5)).any():
        cause = f"{_example(payoffs, is_odd)} is no score, as others are. Write it as one"
        raise _error(payoffs, is_odd, f"{cause}, or pass --drop with its row's or column's label.")


def with_one_unit(payoffs: Payoffs, options: Options) -> Payoffs:
    """Among percentages, a bare number of their size has probably lost its sign."""
    is_percent = _has_percent_sign(payoffs)
    if "percent" not in options.read_as and not is_percent.any():
        return payoffs
    values, seconds = payoffs.values, payoffs.seconds
    is_bare = ~is_percent & np.isfinite(values) & (values != 0)
    if "percent" in options.read_as:
        payoffs.table.notes.append("Every number is read as a percentage, so 52 is 0.52.")
        if seconds is not None and is_bare.any():
            seconds = np.where(is_percent, seconds, seconds / 100)
        return replace(payoffs, values=np.where(is_bare, values / 100, values), seconds=seconds)

    largest_share = abs(np.nan_to_num(values[is_percent])).max()
    is_large = is_bare & (abs(values) > 10 * largest_share)
    if is_large.any() and "literal" not in options.read_as:
        cause = f"{_example(payoffs, is_large)} has no % sign, but other cells do"
        percent = "--read-as percent", "all are percentages"
        literal = "--read-as literal", "each is what it says"
        raise _error(payoffs, is_large, either(cause, percent, literal))
    on_bare = ", and a number without the sign is what it says" if is_bare.any() else ""
    payoffs.table.notes.append(f"A percentage is read as a share, so 52% is 0.52{on_bare}.")
    return payoffs


def _has_percent_sign(payoffs: Payoffs) -> Array:
    """One in a remark, as in 12 (40%), does not count."""
    body, columns = payoffs.layout.body, payoffs.layout.columns
    by_origin = np.zeros((len(body), len(columns)), bool)
    for i, row in enumerate(body):
        if "%" in "".join(cells := row.cells[columns.start :]):
            by_origin[i, : len(cells)] = ["%" in cell.partition(" (")[0] for cell in cells]
    return by_origin.flat[payoffs.origins] & (payoffs.origins != ABSENT)


def _example(payoffs: Payoffs, mask: Array) -> str:
    return quoted(payoffs.cell(*first_place(mask)))


def _error(payoffs: Payoffs, mask: Array, message: str) -> InputError:
    return payoffs.error(*first_place(mask), message)
