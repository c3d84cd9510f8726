"""Decide whether a method is linear in its stepsize, by tracing it with a symbol for η.

A floor speaks of stepsizes at which the method was never run. Trying a few would not do: the
method may branch on η between them.
"""

import numpy as np

from altgda.errors import InputError
from altgda.model.method import Method
from altgda.pep.symbols import Monomial, degree
from altgda.pep.trace import Step, trace


def nonlinearity(method: Method, iterations: int) -> str | None:
    """Why not, or None if η multiplies each gradient that is projected, and nothing else."""
    try:
        steps = trace(method, np.full((iterations, 2), Monomial(1.0, 1)))
    except InputError as error:
        return str(error)
    for t, step in enumerate(steps, 1):
        if not _is_linear(step):
            return f"{method.name}, step {t}: η must multiply each gradient, once, and no point."
    return None


def _is_linear(step: Step) -> bool:
    for z, v in step.projections.items():
        for symbol in v:
            is_gradient = symbol[0] != z[0]
            if degree(symbol) != (1 if is_gradient else 0):
                return False
    return all(degree(symbol) == 0 for symbol in step.output)
