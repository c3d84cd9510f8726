"""What a table means by 6/4, by (45), and by a 40 among percentages. Its other cells decide."""

from dataclasses import replace

import numpy as np

from altgda.errors import InputError
from altgda.formats.numerals import quoted
from altgda.formats.tables.notation import Form
from altgda.formats.tables.options import Options, either
from altgda.formats.tables.payoffs import Payoffs, first_place
from altgda.model.arrays import Array


def interpreted(payoffs: Payoffs, all_forms: Array, others: Array, options: Options) -> Payoffs:
    """The arrays hold, by origin, each cell's form, which this settles, and its second numeral."""
    forms = all_forms.flat[payoffs.origins] * np.isfinite(payoffs.values)
    if payoffs.seconds is not None or not forms.any():
        return payoffs
    first, second, notes = payoffs.values, others.flat[payoffs.origins], payoffs.table.notes
    is_slashed, is_score = forms == Form.SLASHED, forms == Form.SCORE
    if _slashes_are_scores(payoffs, is_slashed, second, options):
        is_slashed, is_score = is_slashed & False, is_score | is_slashed
        all_forms[all_forms == Form.SLASHED] = Form.SCORE
    values = np.where(is_slashed, first / second, first)
    if is_score.any():
        _check_scores(payoffs, is_score, first + second, options)
        is_even = (forms == Form.NUMBER) & (2 * first == (first + second)[is_score][0])  # 5 for 5-5
        values = np.where(is_score, first / (first + second), np.where(is_even, 0.5, values))
        notes.append(f"A score such as {_example(payoffs, is_score)} is read as the share won.")
    if (is_bracketed := forms == Form.BRACKETED).any():
        _check_brackets(payoffs, is_bracketed, options)
        values = np.where(is_bracketed, -values, values)
        notes.append(
            f"A number in brackets, such as {_example(payoffs, is_bracketed)}, is negative."
        )
    if (is_remarked := forms == Form.REMARKED).any():
        notes.append(
            f"Only the first number counts in {_example(payoffs, is_remarked)} and the like."
        )
    return replace(payoffs, values=np.where(np.isinf(values), np.nan, values))


def _slashes_are_scores(payoffs: Payoffs, is_slashed: Array, lost: Array, options: Options) -> bool:
    """Scores are out of one total, and mirror each other. Fractions do either only by chance."""
    if "literal" in options.read_as or "scores" in options.read_as:
        return "scores" in options.read_as
    won, k = payoffs.values, min(is_slashed.shape)
    if 2 * is_slashed.sum() <= np.isfinite(won).sum() or not (won > lost)[is_slashed].any():
        return False
    totals = (won + lost)[is_slashed]
    total = np.quantile(totals, 0.5, method="lower")
    # Beside scores, a bare number is an even match, or a summary. Beside ratios it is often 1.
    if (np.where(is_slashed, 0, won).diagonal() == 1).all() and total != 2:
        return False
    both = is_slashed[:k, :k] & is_slashed[:k, :k].T & ~np.eye(k, dtype=bool)
    mirrored = (won[:k, :k] == lost[:k, :k].T)[both]
    shares = np.mean(totals == total) * (len(totals) > 2), np.mean(mirrored) if both.any() else 0
    if max(shares) >= 0.75 and min(shares) < 1:  # a slip of the pen does not make them fractions
        cause = f"{_example(payoffs, is_slashed)} could be a score or a fraction"
        scores = "--read-as scores", "it is games won and lost"
        raise _error(payoffs, is_slashed, either(cause, scores, ("--read-as literal", "not")))
    return bool(min(shares) == 1)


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
    alternate = (np.indices(is_bracketed.shape) % 2 == 1) == is_bracketed
    is_known = np.isfinite(payoffs.values)
    are_errors = any((each | ~is_known).all() for each in alternate)
    if "accounting" not in options.read_as and (are_errors or (payoffs.values < 0).any()):
        raise _error(
            payoffs,
            is_bracketed,
            f"{_example(payoffs, is_bracketed)} could be a negative number, or a remark. Pass "
            "--read-as accounting if brackets mean a minus sign, or else remove them.",
        )


def with_one_unit(payoffs: Payoffs, forms: Array, options: Options) -> Payoffs:
    """Among percentages, a bare number of their size has probably lost its sign."""
    is_score, values = forms.flat[payoffs.origins] == Form.SCORE, payoffs.values
    if is_score.any() and (is_odd := ~is_score & np.isfinite(values) & (values != 0.5)).any():
        cause = f"{_example(payoffs, is_odd)} is no score, as others are. Write it as one"
        raise _error(payoffs, is_odd, f"{cause}, or pass --drop with its row's or column's label.")

    start, is_percent = payoffs.layout.columns.start, np.zeros(forms.shape, bool)
    for i, row in enumerate(payoffs.layout.body):
        if "%" in "".join(cells := row.cells[start:]):
            is_percent[i, : len(cells)] = ["%" in cell.partition(" (")[0] for cell in cells]
    if "percent" not in options.read_as and not is_percent.any():
        return payoffs
    is_percent = is_percent.flat[payoffs.origins]
    is_bare = ~is_percent & np.isfinite(values) & (values != 0)
    if "percent" in options.read_as:
        payoffs.table.notes.append("Every number is read as a percentage, so 52 is 0.52.")
        return replace(payoffs, values=np.where(is_bare, values / 100, values))
    if is_percent.any():
        is_large = is_bare & (abs(values) > 10 * abs(np.nan_to_num(values[is_percent])).max())
        if is_large.any() and "literal" not in options.read_as:
            cause = f"{_example(payoffs, is_large)} has no % sign, but other cells do"
            percent = "--read-as percent", "all are percentages"
            literal = "--read-as literal", "each is what it says"
            raise _error(payoffs, is_large, either(cause, percent, literal))
        bare = ", and a number without the sign is what it says" * bool(is_bare.any())
        payoffs.table.notes.append(f"A percentage is read as a share, so 52% is 0.52{bare}.")
    return payoffs


def _example(payoffs: Payoffs, mask: Array) -> str:
    return quoted(payoffs.cell(*first_place(mask)))


def _error(payoffs: Payoffs, mask: Array, message: str) -> InputError:
    return payoffs.error(*first_place(mask), message)
