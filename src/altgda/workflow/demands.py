"""What a search asks of a cluster: about three times what docs/performance.md measures."""

from altgda.model.method import Method
from altgda.model.stepping import cost


def megabytes(method: Method, T: int, solver: str) -> int:
    factor = 30 if _is_general(solver) else 1
    return 600 + factor * _points(method, T) ** 4 // 700_000


def minutes(method: Method, T: int, solver: str) -> int:
    """For 35 solves, and 100 more for each tuned parameter."""
    factor = 100 if _is_general(solver) else 1
    solving = factor * _points(method, T) ** 5 // (2 * 10**9)
    return (5 + solving) * (1 + 3 * len(method.tune))


def _is_general(solver: str) -> bool:
    """A general solver factorises a matrix with a row for each entry of G. Ours has fewer."""
    return solver != "interior-point"


def _points(method: Method, T: int) -> int:
    return cost(method, T).projections + 4
