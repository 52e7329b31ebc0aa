"""A block of samples: what readers and the board produce, and every stage takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gait_monitor.arrays import Bools, Floats, Ints
from gait_monitor.channels import CHANNELS
from gait_monitor.terms import Phase

# A longer silence, or time that runs back, ends the walk so far: stages start afresh.
MAX_GAP_S = 1.5


@dataclass(frozen=True, slots=True)
class Samples:
    """Any number of samples, a row each."""

    sequence: Ints  # counts up by one a sample, so a skip is a loss
    time_s: Floats  # the board's or the recording's clock
    readings: Floats  # a column for each of CHANNELS; NaN is a missing reading
    phase: Ints | None = None  # the user's own training labels, as Phase numbers

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools | Ints) -> Samples:
        phase = None if self.phase is None else self.phase[rows]
        return Samples(self.sequence[rows], self.time_s[rows], self.readings[rows], phase)

    @property
    def duration_s(self) -> float:
        """The time covered, without the jumps back."""
        return float(np.diff(self.time_s).clip(min=0).sum())


def join_samples(blocks: Sequence[Samples]) -> Samples:
    """One block from several, in the order given."""
    if not blocks:
        return Samples(np.empty(0, np.int64), np.empty(0), np.empty((0, len(CHANNELS))))
    phase = None
    if any(block.phase is not None for block in blocks):
        phase = np.concatenate(
            [np.full(len(b), Phase.UNKNOWN) if b.phase is None else b.phase for b in blocks]
        )
    return Samples(
        np.concatenate([block.sequence for block in blocks]),
        np.concatenate([block.time_s for block in blocks]),
        np.concatenate([block.readings for block in blocks]),
        phase,
    )
