import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import scale

from gait_monitor.models.logistic import Logistic, fit_logistic


def test_agrees_with_scikit_learn_on_three_uneven_classes():
    classes = np.repeat([0, 1, 2], [40, 15, 25])
    x = np.random.default_rng(0).uniform(size=(80, 4)) * [1, 10, 100, 1] + classes[:, None] / 2
    peer = LogisticRegression(C=1 / (2 * 0.1 * 80), class_weight="balanced", tol=1e-10)
    expected = peer.fit(scale(x), classes).predict_proba(scale(x))
    model = Logistic.from_dict(fit_logistic(x, classes, ridge=0.1).to_dict(), inputs=4, classes=3)
    np.testing.assert_allclose(model.probabilities(x), expected, atol=1e-4)


def test_empty_cells_and_constant_columns_carry_no_weight():
    classes = np.repeat([0, 1], 10)
    model = fit_logistic(np.column_stack([classes, np.full(20, 0.1), np.full(20, np.nan)]), classes)
    shares = model.probabilities(np.array([[1, 0.1, np.nan], [1, 99, -5], [np.nan, 0.1, 0]]))[:, 1]
    assert shares[0] == shares[1] > 0.75
    np.testing.assert_allclose(shares[2], 0.5)
