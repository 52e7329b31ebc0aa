"""Training examples: the labelled walks, and the same walks as they might be on another day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gait_monitor.arrays import Floats
from gait_monitor.channels import GYRO_COLUMNS
from gait_monitor.gait.phase.inputs import LEG_IMUS, Inputs
from gait_monitor.gait.phase.labels import LabelledWalk
from gait_monitor.gait.phase.window import Window
from gait_monitor.terms import Phase


@dataclass(frozen=True, slots=True)
class Variation:
    slowness: float = 1  # stretches time
    size: float = 1  # scales the angles
    radio: bool = False  # about 20 samples a second, with gaps
    wobble: float = 0  # a random turning, as a share of the walk's own
    foot_gain: tuple[tuple[float, float], ...] = ((0, 1),)  # by percent of the stride


_VARIATIONS = (
    Variation(),
    Variation(),
    Variation(foot_gain=((77, 1), (81, -0.1), (85, 1))),  # a scuff
    Variation(foot_gain=((0, -0.4), (30, -0.4), (35, 1))),  # the toe lands first
    Variation(radio=True),
    Variation(radio=True, wobble=0.2),
    Variation(wobble=0.2),
    Variation(slowness=0.8, size=1.1),
    Variation(slowness=1.3, size=0.8),
    Variation(slowness=1.0, size=0.5),
    Variation(slowness=1.7, size=0.5),
)
_WOBBLE_S = 0.1
_RADIO_STEPS_S = (0.03, 0.05, 0.07, 0.2)
_RADIO_ODDS = (0.3, 0.35, 0.3, 0.05)


def examples_of(
    walks: Sequence[LabelledWalk], inputs: Inputs, most_rows: int
) -> tuple[Floats, Floats]:
    """Usable inputs, and the percent of the stride at each. Every walk has a like share."""
    random = np.random.default_rng(0)
    labelled_rows = sum(np.isfinite(walk.percent).sum() for walk in walks)
    share = most_rows / len(_VARIATIONS) / max(labelled_rows, 1)
    found, percents = [np.empty((0, inputs.size))], [np.empty(0)]
    for walk in walks:
        wanted = int(np.ceil(share * np.isfinite(walk.percent).sum()))
        for variation in _VARIATIONS if wanted else ():
            varied = _varied(walk, variation, random)
            rows = np.sort(random.permutation(np.flatnonzero(np.isfinite(varied.percent)))[:wanted])
            values, usable = inputs.read(varied.window, rows)
            found.append(values[usable])
            percents.append(varied.percent[rows[usable]])
    return np.vstack(found), np.concatenate(percents)


def _varied(walk: LabelledWalk, variation: Variation, random: np.random.Generator) -> LabelledWalk:
    window = walk.window
    rows = np.arange(len(window.time_s))
    if variation.radio:
        steps_s = random.choice(_RADIO_STEPS_S, len(rows), p=_RADIO_ODDS)
        rows = np.unique(window.time_s.searchsorted(window.time_s[0] + steps_s.cumsum()) - 1)
    readings = window.readings[rows]
    knots_s = np.arange(window.time_s[0], window.time_s[-1] + _WOBBLE_S, _WOBBLE_S)
    wobble = np.interp(
        window.time_s[rows], knots_s, random.normal(0, variation.wobble, len(knots_s))
    )
    for imu in LEG_IMUS:
        gyro = readings[:, GYRO_COLUMNS[imu]]
        gyro += wobble[:, None] * gyro[walk.phase[rows] == Phase.SWING].mean(axis=0)
        gyro *= variation.size / variation.slowness
    gain = np.interp(np.nan_to_num(walk.percent[rows], nan=50), *np.transpose(variation.foot_gain))
    readings[:, GYRO_COLUMNS["foot"]] *= gain[:, None]
    varied = Window(window.time_s[rows] * variation.slowness, readings, window.measured[rows])
    return LabelledWalk(varied, walk.percent[rows])
