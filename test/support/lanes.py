"""A pytest plugin: with several workers, the tests that keep real time never run side by side."""

import pytest

REAL_TIME_FOLDERS = {"console", "device", "live", "nodes"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        lane = "real_time" if item.path.parent.name in REAL_TIME_FOLDERS else item.path.parent.name
        item.add_marker(pytest.mark.xdist_group(lane))
