"""The classifier stage: samples and their phases in, decisions and strides out."""

import math
from dataclasses import replace

import numpy as np

from gait_monitor.arrays import Ints
from gait_monitor.channels import CHANNELS, SENSORS
from gait_monitor.gait.limits import require_calibrated
from gait_monitor.gait.postures import imu_columns
from gait_monitor.gait.profile import Profile
from gait_monitor.gait.settings import ClassifierSettings
from gait_monitor.gait.strides import StrideTracker
from gait_monitor.gait.ticks import Ticker, Ticks, break_rows
from gait_monitor.gait.verdicts import Judge, Verdicts, join_verdicts, no_verdicts
from gait_monitor.results import Decisions, PhaseEstimates, Status, Stride
from gait_monitor.samples import Samples
from gait_monitor.sensor_health import SensorState, advice, plausible
from gait_monitor.terms import REASON_TEXT, Gait, Level, Phase, Reason

# The HMM knows the order of the phases, so it prevails when the two are equally sure.
HMM_WEIGHT = 2.0

_UNKNOWN_PHASE = Phase.UNKNOWN.value
_TROUBLE = (Reason.OUT_OF_RANGE, Reason.MOUNTING, Reason.SENSOR_MISSING, Reason.NO_PHASE)


def joined_phase(count: int, anfis: PhaseEstimates | None, hmm: PhaseEstimates | None) -> Ints:
    """The likeliest phase by both estimates, or by the one that there is."""
    if anfis is None or hmm is None:
        only = anfis or hmm
        return np.full(count, _UNKNOWN_PHASE) if only is None else only.phase
    weights = anfis.probability + HMM_WEIGHT * hmm.probability
    return np.where(weights.any(axis=1), weights.argmax(axis=1), _UNKNOWN_PHASE)


class ClassifierStage:
    """Decides about 20 times a second, and gives each sample the latest decision."""

    def __init__(self, profile: Profile, settings: ClassifierSettings | None = None) -> None:
        self._profile, self._settings = profile, settings or ClassifierSettings()
        require_calibrated(self._settings, profile.calibration)
        self._watched = np.isin(SENSORS, profile.sensors)
        # A sample can be judged if it has the readings of any one detector.
        self._needs = np.zeros((len(CHANNELS), len(profile.detectors)), bool)
        for column, detector in enumerate(profile.detectors):
            self._needs[imu_columns(detector.imus), column] = True
        self._time_s = math.nan
        self._tracker = StrideTracker(profile.calibration)
        self._states = np.zeros(len(SENSORS), int)
        self.warnings: dict[str, None] = {}  # each trouble so far, once and in order
        self._restart()

    def process(
        self, samples: Samples, anfis: PhaseEstimates | None, hmm: PhaseEstimates | None
    ) -> tuple[Decisions, list[Stride]]:
        phase = joined_phase(len(samples), anfis, hmm)
        if not len(samples):
            verdicts = no_verdicts(0, Reason.STARTING)
            return Decisions(samples.sequence, samples.time_s, *verdicts, phase, phase), []
        breaks = break_rows(samples.time_s, self._time_s)
        self._time_s = samples.time_s[-1]
        if breaks:
            verdicts, counts, strides = self._process_broken(samples, phase, breaks)
        else:
            verdicts, counts, strides = self._process_unbroken(samples, phase)
        return Decisions(samples.sequence, samples.time_s, *verdicts, phase, counts), strides

    def statuses(self) -> list[Status]:
        reason = Reason(int(self._latest.reason[0]))
        decision = Status(
            "classifier: decision",
            Level.WARN if reason in _TROUBLE else Level.OK,
            " ".join(self._mounting_advice()) or REASON_TEXT[reason] or "Deciding.",
            {"gait": Gait(int(self._latest.gait[0])).label, "reason": reason.label},
        )
        faults = self._sensor_advice(self._states[None])
        sensors = Status(
            "classifier: sensors",
            Level.WARN if faults else Level.OK,
            " ".join(faults) or "Every sensor that the profile knows works.",
            {"imus_in_use": ", ".join(self._judge.imus)},
        )
        return [decision, sensors]

    def _restart(self) -> None:
        self._ticker = Ticker()
        self._tracker = StrideTracker(self._profile.calibration, self._tracker.count)
        self._judge = Judge(self._profile, self._settings)
        self._latest = no_verdicts(1, Reason.STARTING)
        self._unjudged: list[Stride] = []

    def _process_broken(
        self, samples: Samples, phase: Ints, breaks: list[int]
    ) -> tuple[Verdicts, Ints, list[Stride]]:
        parts = [self._process_unbroken(samples[: breaks[0]], phase)] if breaks[0] else []
        for rows in map(slice, breaks, [*breaks[1:], len(samples)]):
            self._restart()
            parts.append(self._process_unbroken(samples[rows], phase[rows]))
        verdicts, counts, strides = zip(*parts, strict=True)
        return join_verdicts(verdicts), np.concatenate(counts), [s for p in strides for s in p]

    def _process_unbroken(
        self, samples: Samples, phase: Ints
    ) -> tuple[Verdicts, Ints, list[Stride]]:
        phase = phase[: len(samples)]
        counts, strides = self._tracker.add(samples, phase)
        known, tick_rows = self._latest, np.empty(0, int)
        if gathered := self._ticker.add(samples, phase):
            ticks, tick_rows = gathered
            known = join_verdicts([known, self._judge_ticks(ticks, tick_rows, strides)])
            self._latest = known.at(slice(-1, None))
        self._unjudged += [s for row, s in strides if not len(tick_rows) or row > tick_rows[-1]]
        held = tick_rows.searchsorted(np.arange(len(samples)), side="right")
        verdicts = known.at(held)
        self._withhold_where_blind(samples, verdicts)
        return verdicts, counts, [replace(s, gait=Gait(verdicts.gait[row])) for row, s in strides]

    def _judge_ticks(
        self, ticks: Ticks, tick_rows: Ints, strides: list[tuple[int, Stride]]
    ) -> Verdicts:
        by_tick = [(0, stride) for stride in self._unjudged]
        by_tick += [(int(tick_rows.searchsorted(row)), stride) for row, stride in strides]
        self._unjudged = []
        verdicts = self._judge.add(ticks, by_tick)
        self._states = ticks.states[-1]
        troubles = self._sensor_advice(ticks.states) + self._mounting_advice()
        self.warnings.update(dict.fromkeys(troubles))
        return verdicts

    def _withhold_where_blind(self, samples: Samples, verdicts: Verdicts) -> None:
        """A sample that lacks every detector's readings gets no verdict, even between ticks."""
        blind = (~plausible(samples.readings) @ self._needs).all(axis=1)
        if blind.any():
            for field, nothing in zip(verdicts, no_verdicts(1, Reason.SENSOR_MISSING), strict=True):
                field[blind] = nothing

    def _sensor_advice(self, states: Ints) -> list[str]:
        worst = states.max(axis=0) * self._watched
        return [advice(SENSORS[at], SensorState(worst[at])) for at in worst.nonzero()[0]]

    def _mounting_advice(self) -> list[str]:
        return [
            f"The mounting of the {imu} sensor differs from training: it is turned, upside down "
            "or on the other leg. Refit it, or train again."
            for imu in sorted(self._judge.moved_imus)
        ]
