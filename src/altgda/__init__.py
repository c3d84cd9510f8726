"""Alternating gradient descent-ascent in bilinear games, min_x max_y yᵀAx.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from altgda.checker import verify
    from altgda.dynamics.comparison import compare
    from altgda.dynamics.runs import run
    from altgda.equilibria.solution import solve
    from altgda.errors import InputError, SolverError
    from altgda.formats.files import read_game
    from altgda.formats.objects import as_game
    from altgda.model.game import Game
    from altgda.model.shapes import Ball, Box
    from altgda.model.simplex import Simplex
    from altgda.model.trees.treeplex import Treeplex
    from altgda.paper.rates import guarantee
    from altgda.pep.bounds import best_schedule, best_stepsize, worst_case

__all__ = [
    "Ball",
    "Box",
    "Game",
    "InputError",
    "Simplex",
    "SolverError",
    "Treeplex",
    "as_game",
    "best_schedule",
    "best_stepsize",
    "compare",
    "guarantee",
    "read_game",
    "run",
    "solve",
    "verify",
    "worst_case",
]

# Imported on first use: Numba and SciPy take a second to load, and `verify` needs neither.
_HOMES = {
    "Ball": "model.shapes",
    "Box": "model.shapes",
    "Game": "model.game",
    "InputError": "errors",
    "Simplex": "model.simplex",
    "SolverError": "errors",
    "Treeplex": "model.trees.treeplex",
    "as_game": "formats.objects",
    "best_schedule": "pep.bounds",
    "best_stepsize": "pep.bounds",
    "compare": "dynamics.comparison",
    "guarantee": "paper.rates",
    "read_game": "formats.files",
    "run": "dynamics.runs",
    "solve": "equilibria.solution",
    "verify": "checker",
    "worst_case": "pep.bounds",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'altgda' has no attribute {name!r}")
    return getattr(import_module(f"altgda.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
