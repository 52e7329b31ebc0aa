"""Fixtures that every folder of tests shares."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public recordings in ../shared/data are absent")
    return SHARED_DATA


@pytest.fixture(scope="session")
def cli():
    """Runs the real command and returns the finished process."""

    def run(*words, **options):
        command = [sys.executable, "-m", "gait_monitor", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)

    return run
