"""What the stages return. Each result names the sample that it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gait_monitor.arrays import Bools, Floats, Ints
from gait_monitor.terms import Gait, Level, Site


@dataclass(frozen=True, slots=True)
class PhaseEstimates:
    """A row for each sample."""

    sequence: Ints
    time_s: Floats
    phase: Ints  # Phase numbers
    probability: Floats  # a column for each of PHASES; all zero where the phase is unknown


@dataclass(frozen=True, slots=True)
class Decisions:
    """A row for each sample."""

    sequence: Ints
    time_s: Floats
    gait: Ints  # Gait numbers
    confidence: Floats  # 0 to 1
    reason: Ints  # Reason numbers; UNSURE stands beside the best guess
    probability: Floats  # a column for each of FAULTS; a row need not sum to one
    cueable: Bools  # a column for each of FAULTS: sure enough to be cued
    phase: Ints  # the two phase estimates, joined
    stride_count: Ints  # heel strikes so far


@dataclass(frozen=True, slots=True)
class Stride:
    """Heel strike to heel strike of the instrumented foot. NaN is not measured."""

    sequence: int  # of the heel strike that ends it
    time_s: float
    duration_s: float
    cadence_steps_per_min: float
    stance_share: float
    clearance_raw: float  # proximity counts, which rise as the foot gets lower
    clearance_m: float  # needs a calibration
    step_width_raw: float  # IR counts, which rise as the step gets narrower
    step_width_m: float  # needs a calibration
    trunk_sway_deg: float  # peak-to-peak tilt, along the direction in which it is widest
    gait: Gait


@dataclass(frozen=True, slots=True)
class Cue:
    """One tactor pulse."""

    sequence: int
    time_s: float
    site: Site
    strength: float  # 0 to 1
    duration_ms: int


@dataclass(frozen=True, slots=True)
class Status:
    """One line of /diagnostics."""

    name: str  # "node: part"
    level: Level
    message: str
    values: Mapping[str, str] = field(default_factory=dict)
