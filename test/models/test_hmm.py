import itertools
import json

import numpy as np
import pytest
from hmmlearn.hmm import GaussianHMM
from scipy.linalg import expm
from scipy.stats import multivariate_normal

from gait_monitor.models.hmm import (
    cyclic_transitions,
    fit_transitions,
    forward_backward,
    forward_step,
    relative_likelihoods,
)
from gait_monitor.models.hmm_emissions import GaussianEmissions, fit_emissions
from gait_monitor.models.hmm_learning import GaussianHmm, baum_welch, clustered_hmm

CYCLE = np.array([[0.8, 0.2, 0], [0, 0.7, 0.3], [0.1, 0, 0.9]])
INITIAL = np.array([0.5, 0.2, 0.3])
MEANS = np.array([[0.0, 0], [3, 1], [-1, 4]])
COVARIANCES = np.array([[[1, 0.3], [0.3, 1]], [[0.5, 0], [0, 2]], [[1, -0.6], [-0.6, 1]]])
MODEL = GaussianHmm(INITIAL, CYCLE, GaussianEmissions(MEANS, COVARIANCES, np.arange(3)))
LENGTHS = [700, 1, 299]


def peer(**options):
    model = GaussianHMM(3, "full", init_params="", covars_prior=0, tol=-np.inf, **options)
    model.startprob_, model.transmat_ = INITIAL, CYCLE
    model.n_features, model.means_, model.covars_ = 2, MEANS, COVARIANCES
    return model


@pytest.fixture(scope="module")
def x():
    return peer().sample(sum(LENGTHS), random_state=0)[0]


@pytest.mark.parametrize("count", range(1, 7))
@pytest.mark.parametrize("contrast", [1, 2000])
def test_posteriors_equal_a_sum_over_every_path(count, contrast):
    log_emissions = contrast * np.random.default_rng(count).normal(size=(count, 3))
    paths = np.array(list(itertools.product(range(3), repeat=count)))
    priors = INITIAL[paths[:, 0]] * CYCLE[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    paths, priors = paths[priors > 0], priors[priors > 0]
    logs = np.log(priors) + log_emissions[np.arange(count), paths].sum(axis=1)
    total = np.logaddexp.reduce(logs)
    shares, visits = np.exp(logs - total), np.eye(3)[paths]
    found = forward_backward(log_emissions, CYCLE, INITIAL)
    assert found.log_likelihoods == pytest.approx([total])
    np.testing.assert_allclose(found.states, np.einsum("p,pts->ts", shares, visits), atol=1e-9)
    counts = np.einsum("p,pti,ptj->ij", shares, visits[:, :-1], visits[:, 1:])
    np.testing.assert_allclose(found.transition_counts, counts, atol=1e-9)


def test_posteriors_of_several_sequences_equal_hmmlearn(x):
    found = MODEL.posteriors(x, LENGTHS)
    np.testing.assert_allclose(found.states, peer().predict_proba(x, LENGTHS), atol=1e-9)
    parts = np.split(x, np.cumsum(LENGTHS)[:-1])
    np.testing.assert_allclose(found.log_likelihoods, [peer().score(part) for part in parts])


def test_forward_steps_equal_the_last_posterior_of_hmmlearn(x):
    belief, transition = INITIAL, np.eye(3)
    for likelihoods in relative_likelihoods(MODEL.emissions.log_emissions(x[:50])):
        belief, transition = forward_step(belief, transition, likelihoods), CYCLE
    np.testing.assert_allclose(belief, peer().predict_proba(x[:50])[-1], atol=1e-12)


@pytest.mark.filterwarnings("error")
def test_forward_step_survives_evidence_for_an_unreachable_state():
    likelihoods = relative_likelihoods(np.array([-1e9, -np.inf, -1e5]))
    belief = forward_step(np.array([1.0, 0, 0]), CYCLE, likelihoods)
    np.testing.assert_allclose(belief, CYCLE[0])


def test_baum_welch_equals_hmmlearn(x):
    found = baum_welch(MODEL, x, LENGTHS, added_variance=0, iterations=4, tolerance=-np.inf)
    expected = peer(n_iter=4).fit(x, LENGTHS)
    np.testing.assert_allclose(found.initial, expected.startprob_, atol=1e-8)
    np.testing.assert_allclose(found.transition, expected.transmat_, atol=1e-8)
    np.testing.assert_allclose(found.emissions.means, expected.means_, atol=1e-8)
    np.testing.assert_allclose(found.emissions.covariances, expected.covars_, atol=1e-8)


def test_baum_welch_finds_the_model_from_clusters(x):
    found = baum_welch(clustered_hmm(x, 3, 1e-3), x, added_variance=1e-3)
    order = [np.abs(found.emissions.means - mean).sum(axis=1).argmin() for mean in MEANS]
    np.testing.assert_allclose(found.transition[np.ix_(order, order)], CYCLE, atol=0.06)


def test_transitions_are_learned_and_an_absent_state_has_no_counts(x):
    log_emissions = np.column_stack([MODEL.emissions.log_emissions(x), np.full(len(x), -np.inf)])
    transition, posteriors = fit_transitions(log_emissions, np.full((4, 4), 0.25))
    np.testing.assert_allclose(transition[:3, :3], CYCLE, atol=0.06)
    np.testing.assert_allclose(transition.sum(axis=1), 1)
    assert posteriors.transition_counts[3].sum() < 1e-9


def test_a_state_emits_by_its_likeliest_gaussian(x):
    emissions = GaussianEmissions(MEANS, COVARIANCES, np.array([0, 0, 1]))
    emissions = GaussianEmissions.from_dict(json.loads(json.dumps(emissions.to_dict())))
    logs = [multivariate_normal(*pair).logpdf(x) for pair in zip(MEANS, COVARIANCES, strict=True)]
    expected = np.column_stack([np.maximum(logs[0], logs[1]), logs[2]])
    np.testing.assert_allclose(emissions.log_emissions(x), expected)


def test_marginal_leaves_a_column_out(x):
    found = MODEL.emissions.marginal(np.array([False, True])).log_densities(x[:, 1:])
    np.testing.assert_allclose(found[:, 1], multivariate_normal(1, 2).logpdf(x[:, 1]))


def test_a_constant_column_and_an_empty_gaussian_stay_finite(x):
    rows = np.column_stack([x[:, 0], np.full(len(x), 1023.0)])
    memberships = np.tile([1.0, 0], (len(x), 1))
    emissions = fit_emissions(rows, memberships, np.arange(2), 1e-3)
    assert np.isfinite(emissions.log_emissions(np.vstack([rows, [np.inf, 0]]))).all()


@pytest.mark.parametrize(("key", "value"), [("covariances", -COVARIANCES), ("states", [0, 2, 3])])
def test_damage_is_named(key, value):
    with pytest.raises(ValueError, match=key):
        GaussianEmissions.from_dict(MODEL.emissions.to_dict() | {key: value})


def test_lengths_must_cover_the_observations(x):
    with pytest.raises(ValueError, match="lengths"):
        MODEL.posteriors(x, [3, 4])


def test_cyclic_transitions_equal_the_matrix_exponential_and_skip_an_absent_state():
    transitions = cyclic_transitions(np.array([100.0, 0, 400]), 300)
    rates = np.array([[-1 / 100, 0, 1 / 100], [0, 0, 0], [1 / 400, 0, -1 / 400]])
    expected = [expm(rates * ticks) for ticks in range(301)]
    np.testing.assert_allclose(transitions, expected, atol=3e-3)
