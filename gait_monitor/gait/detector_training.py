"""Fits a Detector: postures, then a linear discriminant for evidence, then the ANFIS."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gait_monitor.arrays import Bools, Floats, Ints
from gait_monitor.gait.detector import (
    EVIDENCE_TICKS,
    NOVELTY_TICKS,
    Detector,
    FeatureWindows,
    anfis_inputs,
)
from gait_monitor.gait.postures import Postures, fit_postures
from gait_monitor.gait.ticks import Ticks
from gait_monitor.models.anfis import Anfis
from gait_monitor.models.anfis_learning import LearningCurve, fit_anfis
from gait_monitor.terms import FAULTS, Gait

Stretches = Mapping[Gait, Sequence[Ticks]]

FOLDS = 5
SHRINKAGE = 0.3  # towards the diagonal, as there are few strides for so many features
LEAST_FEATURE_SD = 0.003
CASES_PER_COMBINATION = 400
# The limit of novelty, as a multiple of the median on held-out regular walking. Where every
# fault was acted, little is left for `irregular` to find and a false alarm costs more.
NOVELTY_LIMIT = 1.6
NOVELTY_LIMIT_WITH_ALL_FAULTS = 3.0
TRUSTED_RECALL = 0.7
TRUSTED_FALSE_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class Windows:
    """One gait's full windows in order of time, a row each."""

    features: Floats
    swing_share: Floats
    long_features: Floats

    @classmethod
    def of(cls, stretches: Sequence[Ticks], postures: Postures) -> Windows:
        parts = [FeatureWindows(postures).add(stretch) for stretch in stretches]
        short = np.concatenate([part[0][EVIDENCE_TICKS - 1 :] for part in parts])
        long = np.concatenate([part[1][NOVELTY_TICKS - 1 :] for part in parts])
        swing_share = np.concatenate([part[2][EVIDENCE_TICKS - 1 :] for part in parts])
        return cls(short, swing_share, long if len(long) else short)


def fit_detector(
    training: Stretches, validation: Stretches, imus: tuple[str, ...]
) -> tuple[Detector, LearningCurve | None]:
    postures = fit_postures([stretch for gait in training.values() for stretch in gait], imus)
    seen = {gait: Windows.of(stretches, postures) for gait, stretches in training.items()}
    unseen = {gait: Windows.of(stretches, postures) for gait, stretches in validation.items()}
    regular, projection = _discriminant({gait: w.features for gait, w in seen.items()})
    limit = NOVELTY_LIMIT_WITH_ALL_FAULTS if set(FAULTS) <= set(seen) else NOVELTY_LIMIT
    weights = _novelty_weights(seen[Gait.REGULAR], unseen[Gait.REGULAR]) / limit**2
    if len(seen) == 1:
        untrusted = np.zeros(len(FAULTS), bool)
        return Detector(postures, regular, weights, projection, None, untrusted), None

    held_out = {
        gait: np.hstack([(w.features - regular) @ projection, w.swing_share])
        for gait, w in unseen.items()
    }
    x, y, combinations_count = _with_mixtures(_cross_fitted(seen))
    x_validation, y_validation, _ = _with_mixtures(held_out)
    anfis, curve = fit_anfis(
        x, y, x_validation, y_validation, rules=combinations_count, ridge=1e-2, epochs=20
    )
    trusted = _trusted(anfis, held_out)
    return Detector(postures, regular, weights, projection, anfis, trusted), curve


def _discriminant(features: Mapping[Gait, Floats]) -> tuple[Floats, Floats]:
    """The regular mean, and the least noisy linear map that takes each fault's mean to its axis."""
    means = {gait: rows.mean(axis=0) for gait, rows in features.items()}
    regular = means[Gait.REGULAR]
    scatter = np.mean([np.cov(rows.T, bias=True) for rows in features.values()], axis=0)
    scatter = (1 - SHRINKAGE) * scatter + np.diag(
        SHRINKAGE * np.diag(scatter) + LEAST_FEATURE_SD**2
    )
    shifts = np.column_stack([means.get(fault, regular) - regular for fault in FAULTS])
    whitened = np.linalg.solve(scatter, shifts)
    # The identity keeps this solvable when a fault was not acted, or looks like another.
    return regular, whitened @ np.linalg.inv(shifts.T @ whitened + np.eye(len(FAULTS)))


def _folds(rows: int, overlap: int) -> Iterator[tuple[Bools, Ints]]:
    """Rows to fit on and rows to score, in blocks of time whose windows do not overlap."""
    overlap = min(overlap, rows // 4)
    for scored in np.array_split(np.arange(rows), FOLDS):
        fitted = np.ones(rows, bool)
        if len(scored) and rows > FOLDS:
            fitted[max(scored[0] - overlap, 0) : scored[-1] + overlap + 1] = False
        yield fitted, scored


def _cross_fitted(windows: Mapping[Gait, Windows]) -> dict[Gait, Floats]:
    """Evidence from discriminants that did not see it, so the rules learn its real spread."""
    inputs = {gait: np.empty((len(w.features), len(FAULTS) + 1)) for gait, w in windows.items()}
    by_gait = [_folds(len(w.features), EVIDENCE_TICKS) for w in windows.values()]
    for masks in zip(*by_gait, strict=True):
        fold = dict(zip(windows, masks, strict=True))
        regular, projection = _discriminant({g: w.features[fold[g][0]] for g, w in windows.items()})
        for gait, (_, scored) in fold.items():
            evidence = (windows[gait].features[scored] - regular) @ projection
            inputs[gait][scored] = np.hstack([evidence, windows[gait].swing_share[scored]])
    return inputs


def _with_mixtures(inputs: Mapping[Gait, Floats]) -> tuple[Floats, Floats, int]:
    """As many cases of each gait as of each mixture, which is the sum of its faults' evidence."""
    random = np.random.default_rng(0)
    acted = [fault for fault in FAULTS if fault in inputs]
    mixtures = [mix for size in range(len(acted) + 1) for mix in combinations(acted, size)]
    x, y = [], []
    for mixture in mixtures:
        drawn = np.array(
            [random.choice(inputs[g], CASES_PER_COMBINATION) for g in mixture or [Gait.REGULAR]]
        )
        x.append(anfis_inputs(drawn[:, :, :-1].sum(axis=0), drawn[0, :, -1:]))
        target = [not mixture, *(fault in mixture for fault in FAULTS)]
        y.append(np.tile(np.array(target, float), (CASES_PER_COMBINATION, 1)))
    return np.concatenate(x), np.concatenate(y), len(mixtures)


def _trusted(anfis: Anfis, held_out: Mapping[Gait, Floats]) -> Bools:
    found = {
        gait: (anfis.predict(anfis_inputs(rows[:, :-1], rows[:, -1:]))[:, 1:] > 0.5).mean(axis=0)
        for gait, rows in held_out.items()
    }
    return np.array(
        [
            fault in found
            and found[fault][column] >= TRUSTED_RECALL
            and found[Gait.REGULAR][column] <= TRUSTED_FALSE_SHARE
            for column, fault in enumerate(FAULTS)
        ]
    )


def _novelty_weights(seen: Windows, unseen: Windows) -> Floats:
    """Weights under which held-out regular walking lies at a median distance of one."""
    weights: Floats = 1 / (seen.features.var(axis=0) + LEAST_FEATURE_SD**2)
    long = seen.long_features
    departures = [unseen.long_features - long.mean(axis=0)]
    departures += [long[b] - long[a].mean(axis=0) for a, b in _folds(len(long), NOVELTY_TICKS)]
    return weights / max(float(np.median(np.concatenate(departures) ** 2 @ weights)), 1.0)
