"""ROS time for samples, whose own clock may start anywhere and run back."""

import numpy as np

from gait_monitor.arrays import Floats
from gait_monitor.channels import BOARD_RATE_HZ

LONGEST_STEP_S = 3600.0
LAST_STAMP_NS = (2**31 - 1) * 10**9  # a header's seconds are an int32


class StampClock:
    """Stamps that keep the samples' spacing and never run back, so a player keeps their order."""

    def __init__(self, start_ns: int) -> None:
        self.latest_ns = start_ns
        self._last_time_s: float | None = None

    def stamps_ns(self, time_s: Floats, break_s: float = 0.0) -> list[int]:
        """`break_s` is how long a break in the samples' clock really took, if that is known."""
        if not len(time_s):
            return []
        previous_s = time_s[0] if self._last_time_s is None else self._last_time_s
        with np.errstate(all="ignore"):
            steps_s = np.diff(time_s, prepend=previous_s)
        steps_s[~((steps_s >= 0) & (steps_s <= LONGEST_STEP_S))] = max(break_s, 1 / BOARD_RATE_HZ)
        if self._last_time_s is None:
            steps_s[0] = break_s
        offsets_ns = np.cumsum(np.rint(steps_s * 1e9)).clip(max=LAST_STAMP_NS - self.latest_ns)
        stamps_ns: list[int] = (self.latest_ns + offsets_ns.astype(np.int64)).tolist()
        self.latest_ns, self._last_time_s = stamps_ns[-1], float(time_s[-1])
        return stamps_ns
