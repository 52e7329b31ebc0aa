import math

import numpy as np
import pytest

from gait_monitor.reports.walk.measures import MEASURES, shown_measures, spread


def test_the_spread_leaves_out_what_was_not_measured():
    result = spread(np.array([1, np.nan, 2, 6]), (1.5, 7))
    assert (result.count, result.median, result.mean) == (3, 2, 3)
    assert (result.sd, result.share_in_range) == pytest.approx((math.sqrt(7), 2 / 3))


def test_a_value_on_a_limit_is_in_range_despite_rounding():
    assert spread(np.array([101.21 - 100, 1.2]), (1.21, 1.26)).share_in_range == 0.5


@pytest.mark.parametrize(("calibrated", "shown"), [(5, "step_width_m"), (4, "step_width_raw")])
def test_counts_are_shown_unless_the_calibration_covers_half_of_the_strides(calibrated, shown):
    spreads = {measure.field: spread(np.ones(10), None) for measure in MEASURES}
    spreads["step_width_m"] = spread(np.ones(calibrated), None)
    assert [m.field for m in shown_measures(spreads) if m.name == "Step width"] == [shown]
