"""A pytest plugin: in CI a skip is a failure, unless no install step could have prevented it."""

import os
import platform
import sys

import pytest

NO_ROS = "no ROS"
ROS_WHEELS_EXIST = (sys.platform, platform.machine()) == ("linux", "x86_64") and (
    sys.version_info < (3, 14)
)
EXCUSES = ("../shared", "launch_ros", *(() if ROS_WHEELS_EXIST else (NO_ROS,)))


def fail_unexcused_skip(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        if not any(excuse in reason for excuse in EXCUSES):
            report.outcome = "failed"
            report.longrepr = f"CI allows no such skip. {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_unexcused_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_unexcused_skip((yield))
