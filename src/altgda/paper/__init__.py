"""The paper's own games, quantities, figures and SDP. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from altgda.notebook.paper import (
        Equilibrium,
        boundary_example,
        delta,
        energy,
        equilibrium,
        interior_example,
        panels,
        random_game,
        random_starts,
        residual,
        shifted_energy,
        two_gram_sdp,
    )

__all__ = [
    "Equilibrium",
    "boundary_example",
    "delta",
    "energy",
    "equilibrium",
    "interior_example",
    "panels",
    "random_game",
    "random_starts",
    "residual",
    "shifted_energy",
    "two_gram_sdp",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'altgda.paper' has no attribute {name!r}")
    return getattr(import_module("altgda.notebook.paper"), name)


def __dir__() -> list[str]:
    return __all__
