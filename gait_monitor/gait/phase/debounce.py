"""Keeps chatter and scuffs from splitting a gait cycle."""

import math

from gait_monitor.arrays import Floats
from gait_monitor.terms import Phase

# The shortest stance and swing, as shares of the trained ones.
_STANCE_SHARE, _SWING_SHARE = 0.4, 0.5
_SWING, _UNKNOWN = int(Phase.SWING), int(Phase.UNKNOWN)


class Debouncer:
    """Holds the phase when the foot would land or lift again sooner than a foot can."""

    def __init__(self, durations_s: Floats) -> None:
        self._shortest_stance_s = _STANCE_SHARE * float(durations_s[:_SWING].sum())
        self._shortest_swing_s = _SWING_SHARE * float(durations_s[_SWING])
        self._phase = _UNKNOWN
        self._seen_s = self._held_until_s = -math.inf

    def follow(self, times_s: list[float], proposed: list[int]) -> list[int]:
        phases = []
        for time_s, phase in zip(times_s, proposed, strict=True):
            if phase != _UNKNOWN:
                if self._phase != _UNKNOWN and (phase == _SWING) != (self._phase == _SWING):
                    phase = self._cross(time_s, phase)
                self._phase, self._seen_s = phase, time_s
            phases.append(phase)
        return phases

    def _cross(self, time_s: float, phase: int) -> int:
        if time_s < self._held_until_s:
            return self._phase
        # After a gap, the change may be as old as the last sample before it.
        hold_s = self._shortest_swing_s if phase == _SWING else self._shortest_stance_s
        self._held_until_s = self._seen_s + hold_s
        return phase
