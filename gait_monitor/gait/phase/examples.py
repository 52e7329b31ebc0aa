"""Training examples: the labelled walks, and the same walks as they might be on another day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gait_monitor.arrays import Floats
from gait_monitor.channels import GYRO_COLUMNS
from gait_monitor.gait.phase.inputs import LEG_IMUS, Inputs
from gait_monitor.gait.phase.labels import LabelledWalk
from gait_monitor.gait.phase.window import Window


@dataclass(frozen=True, slots=True)
class Variation:
    slowness: float = 1  # stretches time
    size: float = 1  # scales the angles
    radio: bool = False  # about 20 samples a second, with gaps


_VARIATIONS = (
    Variation(),
    Variation(),
    Variation(radio=True),
    Variation(slowness=0.8, size=1.1),
    Variation(slowness=1.3, size=0.8),
    Variation(slowness=1.0, size=0.5),
    Variation(slowness=1.7, size=0.5),
)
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
    for imu in LEG_IMUS:
        readings[:, GYRO_COLUMNS[imu]] *= variation.size / variation.slowness
    varied = Window(window.time_s[rows] * variation.slowness, readings, window.measured[rows])
    return LabelledWalk(varied, walk.percent[rows])
