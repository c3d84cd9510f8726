"""Alternating gradient descent-ascent in bilinear games, min_x max_y yᵀAx.

The names in `__all__`, here and in `altgda.paper`, are the public interface. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from altgda import paper

if TYPE_CHECKING:
    from altgda.checker import CertificateError as CertificateError
    from altgda.checker import Proven as Proven
    from altgda.checker import verify as verify
    from altgda.dynamics.comparison import compare as compare
    from altgda.dynamics.outcome import Comparison as Comparison
    from altgda.dynamics.outcome import Run as Run
    from altgda.dynamics.runs import run as run
    from altgda.equilibria.solution import Solution as Solution
    from altgda.equilibria.solution import solve as solve
    from altgda.errors import InputError as InputError
    from altgda.errors import SolverError as SolverError
    from altgda.formats.files import read_game as read_game
    from altgda.formats.objects import as_game as as_game
    from altgda.model.game import Game as Game
    from altgda.model.shapes import Ball as Ball
    from altgda.model.shapes import Box as Box
    from altgda.model.simplex import Simplex as Simplex
    from altgda.model.trees.treeplex import Treeplex as Treeplex
    from altgda.notebook.plots import plot as plot
    from altgda.notebook.tables import table as table
    from altgda.paper.rates import guarantee as guarantee
    from altgda.pep.bounds import best_schedule as best_schedule
    from altgda.pep.bounds import best_stepsize as best_stepsize
    from altgda.pep.bounds import worst_case as worst_case
    from altgda.pep.certificate import Certificate as Certificate
    from altgda.pep.outcome import Bound as Bound
    from altgda.pep.worst_game import WorstGame as WorstGame
    from altgda.workflow.layout import snakefile as snakefile

__version__ = "0.1.0"

# Imported on first use: Numba and SciPy take a second to load, and `verify` needs neither.
_EXPORTS = {
    "checker": "CertificateError Proven verify",
    "dynamics.comparison": "compare",
    "dynamics.outcome": "Comparison Run",
    "dynamics.runs": "run",
    "equilibria.solution": "Solution solve",
    "errors": "InputError SolverError",
    "formats.files": "read_game",
    "formats.objects": "as_game",
    "model.game": "Game",
    "model.shapes": "Ball Box",
    "model.simplex": "Simplex",
    "model.trees.treeplex": "Treeplex",
    "notebook.plots": "plot",
    "notebook.tables": "table",
    "paper.rates": "guarantee",
    "pep.bounds": "best_schedule best_stepsize worst_case",
    "pep.certificate": "Certificate",
    "pep.outcome": "Bound",
    "pep.worst_game": "WorstGame",
    "workflow.layout": "snakefile",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = ["paper"]
__all__ += sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'altgda' has no attribute {name!r}")
    return getattr(import_module(f"altgda.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
