import json

import numpy as np
import pytest

from gait_monitor.models.anfis import Anfis
from gait_monitor.models.anfis_learning import Cases, fit_anfis


def surface(rows, seed):
    x = np.random.default_rng(seed).uniform(-2, 2, (rows, 2))
    return x, np.column_stack([np.sin(2 * x[:, 0]) * x[:, 1], np.abs(x).sum(axis=1)])


def rmse(model, x, y):
    return np.sqrt(np.mean((model.predict(x) - y) ** 2))


@pytest.fixture(scope="module")
def fitted():
    return fit_anfis(*surface(600, 0), *surface(200, 1), rules=10, ridge=1e-7)


def test_output_equals_the_five_layers_written_out(fitted):
    model, _ = fitted
    x = np.array([0.3, -1.2])
    strengths = np.exp(-0.5 * ((x - model.centres) / model.widths) ** 2).prod(axis=1)
    strengths /= strengths.sum()
    expected = strengths @ (model.levels + model.slopes @ (x - model.mean))
    np.testing.assert_allclose(model.firing_strengths(x[None])[0], strengths, atol=1e-12)
    np.testing.assert_allclose(model.predict(x[None])[0], expected)


def test_gradient_equals_central_differences():
    random = np.random.default_rng(0)
    cases = Cases.of(random.normal(size=(40, 3)), random.normal(size=(40, 2)), random.random(40))
    premises, consequents = random.normal(0, 0.4, (2, 4, 3)), random.normal(size=(4, 2, 4))
    nudges = 1e-6 * np.eye(premises.size).reshape(-1, *premises.shape)
    numerical = [
        cases.rmse(premises + nudge, consequents) ** 2
        - cases.rmse(premises - nudge, consequents) ** 2
        for nudge in nudges
    ]
    _, gradient = cases.rmse_and_gradient(premises, cases.strengths(premises), consequents)
    np.testing.assert_allclose(gradient.ravel(), np.array(numerical) / 2e-6, atol=1e-7)


def test_tuning_the_premises_beats_least_squares_alone(fitted):
    model, curve = fitted
    untuned, _ = fit_anfis(*surface(600, 0), rules=10, ridge=1e-7, epochs=0)
    assert rmse(model, *surface(300, 2)) < 0.6 * rmse(untuned, *surface(300, 2))
    assert rmse(model, *surface(200, 1)) == pytest.approx(curve.validation_rmse[curve.best_epoch])


def test_learning_stops_when_only_noise_is_left():
    random = np.random.default_rng(0)
    x, y = random.normal(size=(160, 3)), random.normal(size=160)
    model, curve = fit_anfis(x[:80], y[:80], x[80:], y[80:], epochs=100, patience=3)
    assert len(curve.validation_rmse) == curve.best_epoch + 4 < 30
    assert rmse(model, x[80:], y[80:, None]) == pytest.approx(min(curve.validation_rmse), rel=2e-3)


def test_rows_without_weight_do_not_count():
    x = np.linspace(0, 1, 100)[:, None]
    spoiled = np.arange(100) % 2 == 0
    y = np.where(spoiled, 50, 3 * x[:, 0])
    model, _ = fit_anfis(x, y, rules=2, ridge=0, weights=1.0 - spoiled)
    assert rmse(model, x, 3 * x) < 1e-3


def test_forty_inputs_with_constant_copied_and_huge_ones():
    random = np.random.default_rng(0)
    labels = random.integers(4, size=1200)
    x = random.normal(size=(4, 40))[labels] + random.normal(size=(1200, 40))
    x[:, 0], x[:, 1], x[:, 2] = 1023.1, x[:, 3], 1e9 + 1e6 * x[:, 2]
    y = np.eye(4)[labels]
    model, _ = fit_anfis(x[:800], y[:800], x[800:1000], y[800:1000], ridge=1e-2)
    assert (model.predict(x[1000:]).argmax(axis=1) == labels[1000:]).mean() > 0.97
    moved = x + np.eye(40)[0] * 500
    np.testing.assert_array_equal(model.predict(moved), model.predict(x))


def test_identical_rows_give_one_rule_and_the_mean():
    model, _ = fit_anfis(np.ones((4, 3)), np.arange(4.0))
    assert model.rules == 1
    assert model.predict(np.zeros((1, 3)))[0, 0] == pytest.approx(1.5)


def test_given_rules_are_the_start():
    centres, widths = np.array([[-1.0, 0], [1, 0.5]]), np.array([[0.5, 1], [2, 3]])
    model, _ = fit_anfis(*surface(100, 0), centres=centres, widths=widths, epochs=0)
    np.testing.assert_allclose([model.centres, model.widths], [centres, widths], atol=1e-12)


@pytest.mark.filterwarnings("error")
def test_far_input_is_finite_and_nan_stays_in_its_row(fitted):
    model, _ = fitted
    x = np.array([[0, 0], [1e4, 0], [np.inf, -1e308], [np.nan, 0]])
    assert np.isfinite(model.predict(x)).all(axis=1).tolist() == [True, True, True, False]
    assert model.predict(x[:0]).shape == (0, 2)


def test_json_round_trip_is_exact(fitted):
    model, _ = fitted
    copy = Anfis.from_dict(json.loads(json.dumps(model.to_dict())))
    x, _ = surface(20, 3)
    np.testing.assert_array_equal(copy.predict(x), model.predict(x))


@pytest.mark.parametrize(
    ("key", "value"),
    [("widths", [[0, 1]] * 10), ("mean", [1e300, 0]), ("slopes", []), ("deviation", [-1, 1])],
)
def test_damage_is_named(fitted, key, value):
    with pytest.raises(ValueError, match=key):
        Anfis.from_dict(fitted[0].to_dict() | {key: value})


def test_training_on_nan_is_refused():
    with pytest.raises(ValueError, match="not a number"):
        fit_anfis(np.array([[1.0], [np.nan]]), np.zeros(2))
