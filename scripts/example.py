import job

from altgda.dynamics.runs import run
from altgda.equilibria.support import equilibrium
from altgda.formats import results
from altgda.paper.energy import energy, residuals, shifted_energy
from altgda.paper.instances import EXAMPLES

A, x0, y0 = EXAMPLES[job.wildcards.example]()
eta, T, eq = job.params.stepsize, job.params.iterations, equilibrium(A)
result = run(A, stepsize=eta, iterations=T, x0=x0, y0=y0, record="all", trajectory=True)
assert result.xs is not None and result.ys is not None
results.write(
    job.outputs[0],
    A=A,
    stepsize=eta,
    x_star=eq.x,
    y_star=eq.y,
    xs=result.xs,
    ys=result.ys,
    gaps=result.gaps,
    E=energy(A, eq, eta, result.xs, result.ys),
    V=shifted_energy(A, eq, eta, result.xs, result.ys),
    r=residuals(A, eta, result.xs, result.ys),
)
