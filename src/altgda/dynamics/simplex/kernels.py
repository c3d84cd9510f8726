"""The tuned kernels of the built-in methods. Each mirrors the generator of the same name."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from numba import njit, types

from altgda.dynamics.simplex.moves import (
    OPTIONS,
    Side,
    Sparse,
    ascend,
    ascend_and_extrapolate,
    ascend_with_residual,
    copy,
    gradient,
    inlined,
    match_regrets,
)
from altgda.dynamics.simplex.simd import LANES, load, store
from altgda.model import methods
from altgda.model.arrays import Array
from altgda.model.machine import machine_code
from altgda.model.method import Definition

# A step takes the players, their stepsizes and Algorithm 2's state. It returns what to average.
Output = tuple[Sparse, Sparse]

# That state is one array. From HALVED_AT on, it lists the steps after which η was halved.
ETA, R_SUM, THRESHOLD, STEPS, HALVINGS, HALVED_AT = range(6)


@inlined
def altgda(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.z)
    ascend(x, eta_x, x.z)
    gradient(y, x.z)
    ascend(y, eta_y, y.z)
    return x.z, y.z


@inlined
def simgda(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.z)
    gradient(y, x.z)
    ascend(x, eta_x, x.z)
    ascend(y, eta_y, y.z)
    return x.z, y.z


@inlined
def extragradient(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    for trial in True, False:
        gradient(x, y.z if trial else y.other)
        gradient(y, x.z if trial else x.other)
        ascend(x, eta_x, x.other if trial else x.z)
        ascend(y, eta_y, y.other if trial else y.z)
    return x.other, y.other


@inlined
def ogda(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.other)
    gradient(y, x.other)
    ascend_and_extrapolate(x, eta_x)
    ascend_and_extrapolate(y, eta_y)
    return x.z, y.z


@inlined
def pdhg(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.z)
    ascend_and_extrapolate(x, eta_x)
    gradient(y, x.other)
    ascend(y, eta_y, y.z)
    return x.z, y.z


@inlined
def adaptive_altgda(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.z)
    rule[R_SUM] += ascend_with_residual(x, rule[ETA])
    gradient(y, x.z)
    rule[R_SUM] += ascend_with_residual(y, rule[ETA])
    rule[STEPS] += 1
    if rule[R_SUM] > rule[THRESHOLD]:
        rule[ETA], rule[R_SUM] = rule[ETA] / 2, 0.0
        rule[HALVED_AT + int(rule[HALVINGS])] = rule[STEPS]
        rule[HALVINGS] += 1
    return x.z, y.z


@inlined
def rm_plus(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.z)
    match_regrets(x, False)
    gradient(y, x.z)
    match_regrets(y, False)
    return x.z, y.z


@inlined
def prm_plus(x: Side, y: Side, eta_x: float, eta_y: float, rule: Array) -> Output:
    gradient(x, y.z)
    match_regrets(x, True)
    gradient(y, x.z)
    match_regrets(y, True)
    return x.z, y.z


class Kernel(NamedTuple):
    step: Callable[..., Output]
    other_starts_at_z: bool = False  # or else at 0


KERNELS: dict[Definition, Kernel] = {
    methods.altgda: Kernel(altgda),
    methods.simgda: Kernel(simgda),
    methods.extragradient: Kernel(extragradient, other_starts_at_z=True),
    methods.ogda: Kernel(ogda, other_starts_at_z=True),
    methods.pdhg: Kernel(pdhg),
    methods.adaptive_altgda: Kernel(adaptive_altgda),
    methods.rm_plus: Kernel(rm_plus),
    methods.prm_plus: Kernel(prm_plus),
}


@inlined
def _accumulate(total: Array, weight: float, z: Array) -> None:
    for j in range(0, len(z), LANES):
        store(total, j, load(total, j) + weight * load(z, j))


@inlined
def _save(table: Array, row: int, x: Array, y: Array) -> None:
    copy(x, table[row])
    copy(y, table[row, len(x) :])


_FLOATS, _INTEGERS, _TABLE = types.float64[::1], types.int64[::1], types.float64[:, ::1]
_SPARSE = types.NamedTuple([_FLOATS, _INTEGERS, _INTEGERS], Sparse)
_SIDE = types.NamedTuple([_TABLE, _FLOATS, _SPARSE, _SPARSE, *[_FLOATS] * 6], Side)
_SCHEDULE = types.Array(types.float64, 2, "A", readonly=True)  # a constant's strides are 0
_SIGNATURE = _SIDE, _SIDE, _FLOATS, types.int64, _SCHEDULE, _INTEGERS, _TABLE, _TABLE


@cache
def kernel(definition: Definition, power: int = 0, cached: bool = True) -> Any:
    """The compiled loop of a method. It is read from disk if it was compiled before."""
    step = KERNELS[definition].step

    def loop(
        x: Side,
        y: Side,
        rule: Array,
        first: int,
        stepsizes: Array,  # a pair for each of the steps first, first + 1, ...
        recorded: Array,
        totals: Array,  # receives the sums of the outputs at each recorded step
        points: Array,  # receives every output, unless it is empty
    ) -> None:
        slot = 0
        for k in range(len(stepsizes)):
            x_out, y_out = step(x, y, stepsizes[k, 0], stepsizes[k, 1], rule)
            weight = float(first + k) ** power
            _accumulate(x.total, weight, x_out.values)
            _accumulate(y.total, weight, y_out.values)
            if slot < len(recorded) and recorded[slot] == first + k:
                _save(totals, slot, x.total, y.total)
                slot += 1
            if len(points):
                _save(points, k, x_out.values, y_out.values)

    loop.__qualname__ = f"{step.__name__}_{power}"
    options: dict[str, Any] = OPTIONS | {"nogil": True}
    if not cached:
        return njit(_SIGNATURE, **options)(loop)
    return machine_code(loop, _SIGNATURE, sorted(Path(__file__).parent.glob("*.py")), **options)
