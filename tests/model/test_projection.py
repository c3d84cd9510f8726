"""The projection onto the simplex, in Python and in the tuned kernels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import altgda
from altgda.model.simplex import Simplex


def compiled_projection(v):
    """The first move of y in a game with one column is the projection of y0 + v."""
    run = altgda.run(np.asarray(v, float)[:, None], stepsize=1, iterations=1)
    return run.y


projections = pytest.mark.parametrize("project", [Simplex().project, compiled_projection])
entries = st.floats(-3, 3) | st.integers(-2, 2).map(float)  # the integers bring ties


@projections
@pytest.mark.parametrize(
    ("v", "nearest"),
    [
        ([7], [1]),
        ([0.2, 0.3, 0.5], [0.2, 0.3, 0.5]),
        ([1, 0.5, -1], [0.75, 0.25, 0]),
        ([1, 0, 0], [1, 0, 0]),
        ([1e15, -1e15, 1e15], [0.5, 0, 0.5]),
        ([1e100, 0, -1e100], [1, 0, 0]),
        ([1e9 + 0.5, 1e9], [0.75, 0.25]),
    ],
)
def test_known_projections(project, v, nearest):
    np.testing.assert_allclose(project(np.array(v)), nearest, atol=1e-15)


@projections
@given(v=arrays(float, st.integers(1, 70), elements=entries), scale=st.sampled_from([1e-3, 1, 50]))
def test_no_vertex_makes_an_acute_angle(project, v, scale):
    v = scale * v
    z = project(v)
    assert z.min() >= 0
    assert z.sum() == pytest.approx(1, abs=1e-12)
    assert (v - z).max() <= (v - z) @ z + 1e-11
