"""A stored certificate of a user's method is of that method, up to the rounding of floats."""

import json
from fractions import Fraction

import pytest
from families import extrapolated

import altgda
from altgda.audit.proofs import unproven
from altgda.model.resolve import as_method

SETTINGS = {"worst_case": {"measure": "average"}, "solver": "interior-point", "methods": {}}


@pytest.mark.parametrize(("error", "is_same"), [("2e-16", True), ("1e-12", False)])
def test_the_last_digit_of_a_coefficient_does_not_count(tmp_path, error, is_same):
    """Earlier releases traced in floats, and could state 1.23457 as 1.2345700000000002."""
    method = as_method(extrapolated, {"theta": 0.23457})
    bound = altgda.worst_case(method, iterations=2, stepsize=1.2)
    fields = json.loads(bound.certificate.text()) | {"lower": bound.lower - 1e-8}
    fields["upper"] = round(bound.upper + 1e-8, 9)
    assert fields["steps"][0]["project"]["y1"]["x1"] == "123457/100000"
    fields["steps"][0]["project"]["y1"]["x1"] = str(Fraction("1.23457") + Fraction(error))
    for folder in "certificates", "worst_case":
        (tmp_path / folder).mkdir()
    (tmp_path / "certificates/m_2.json").write_text(json.dumps(fields))
    row = f"2,1.2,{bound.value},{fields['lower']},{fields['upper']}"
    (table := tmp_path / "worst_case/m.csv").write_text(f"T,stepsize,value,lower,upper\n{row}\n")
    other = f"row T=2 has the certificate of a method that takes other steps than {method.name}"
    assert [*unproven(table, method, SETTINGS)] == ([] if is_same else [other])


def weighing(game, x, y, stepsizes):
    for t, pair in enumerate(extrapolated(game, x, y, stepsizes), 1):
        yield *pair, t**weighing.power


@pytest.mark.parametrize("then", [0, 1, 1.5])
@pytest.mark.parametrize("now", [0, 1, 1.5, 2])
def test_a_certificate_must_be_of_the_methods_own_average(tmp_path, then, now):
    method, weighing.power = as_method(weighing), then
    bound = altgda.worst_case(method, iterations=2, stepsize=1.2)
    for folder in "certificates", "worst_case":
        (tmp_path / folder).mkdir()
    bound.certificate.save(tmp_path / "certificates/m_2.json")
    row = f"2,1.2,{bound.value},{bound.lower},{bound.upper}"
    (table := tmp_path / "worst_case/m.csv").write_text(f"T,stepsize,value,lower,upper\n{row}\n")
    weighing.power = now
    other = f"row T=2 has the certificate of another average than that of {method.name}"
    assert [*unproven(table, method, SETTINGS)] == ([] if now == then else [other])
