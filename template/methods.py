"""Your methods. Each is a generator, and its output is the average of the pairs that it yields."""


def ahead(game, x, y, stepsizes, theta=0.25):
    """AltGDA in which y answers x's move, carried on by a share θ of it."""
    for eta_x, eta_y in stepsizes:
        x_old, x = x, game.project_x(x - eta_x * game.grad_x(y))
        y = game.project_y(y + eta_y * game.grad_y(x + theta * (x - x_old)))
        yield x, y
