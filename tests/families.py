"""The built-in methods by what can be asked of them, and a user's own."""

from altgda.dynamics.simplex.kernels import KERNELS
from altgda.model.methods import BUILT_IN

LINEAR = [name for name, method in BUILT_IN.items() if method.linear]
TUNED = [name for name, method in BUILT_IN.items() if method.definition in KERNELS]
TUNED = [name for name in TUNED if "cfr" not in name]  # which are other names for two of them
UNTUNED = [name for name, method in BUILT_IN.items() if method.definition not in KERNELS]


def extrapolated(game, x, y, stepsizes, theta=0.5):
    """A user's family of methods: AltGDA at θ = 0, and PDHG at θ = 1."""
    for eta_x, eta_y in stepsizes:
        x_old, x = x, game.project_x(x - eta_x * game.grad_x(y))
        y = game.project_y(y + eta_y * game.grad_y(x + theta * (x - x_old)))
        yield x, y
