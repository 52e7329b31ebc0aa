import math

import numpy as np
import pytest
import skfuzzy
from hypothesis import given
from hypothesis import strategies as st

from gait_monitor.assessments.cyclogram.rules import load_rules
from gait_monitor.models.mamdani import Mamdani, Variable


def by_scikit_fuzzy(system, inputs, output):
    def membership(variable, name, x):
        corners = system.variables[variable].sets[name]
        return (skfuzzy.trimf if len(corners) == 3 else skfuzzy.trapmf)(x, corners)

    grid = np.linspace(*system.variables[output].limits, 601)
    joined = np.zeros_like(grid)
    for rule in system.rules:
        degrees = [membership(n, rule[n], np.array([x]))[0] for n, x in inputs.items() if n in rule]
        joined = np.fmax(joined, np.fmin(min(degrees), membership(output, rule[output], grid)))
    return skfuzzy.defuzz(grid, joined, "centroid") if joined.max() > 1e-9 else math.nan


@given(area=st.integers(600, 3150), inclination=st.integers(-40, 40))
def test_agrees_with_scikit_fuzzy(area, inclination):
    system, inputs = load_rules(), {"area_deg2": area, "inclination_deg": inclination}
    for output, value in system.infer(inputs).values.items():
        assert value == pytest.approx(
            by_scikit_fuzzy(system, inputs, output), abs=0.03, nan_ok=True
        )


def test_runs_both_ways_and_clamps_its_inputs():
    sets = Variable({"low": [0, 0, 6], "high": [6, 12, 12]})
    system = Mamdani({"x": sets, "y": sets}, [{"x": "low", "y": "high"}])
    assert system.infer({"x": -50}).values == {"y": pytest.approx(10, abs=1e-4)}
    assert system.infer({"y": 12}).values == {"x": pytest.approx(2, abs=1e-4)}
    assert math.isnan(system.infer({"x": 9}).values["y"])
    assert math.isnan(system.infer({"x": math.nan}).values["y"])


@pytest.mark.parametrize("corners", [[1, 2], [3, 2, 1], [1, 1, 1], [0, 1, math.inf]])
def test_refuses_a_set_that_is_no_triangle_or_trapezoid(corners):
    with pytest.raises(ValueError, match="three or four rising"):
        Variable({"odd": corners})
