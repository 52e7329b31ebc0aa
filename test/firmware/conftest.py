from contextlib import ExitStack

import pytest
from support.mega.build import IMU_OPTIONS, build, missing_tool
from support.mega.wearable import SET_UP_S, Wearable


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    if tool := missing_tool():
        pytest.skip(f"{tool} is not installed; `make system-packages` installs it")
    return build(tmp_path_factory.mktemp("firmware"))


@pytest.fixture(params=IMU_OPTIONS)
def imu(request):
    return request.param


@pytest.fixture
def power_on(firmware):
    with ExitStack() as stack:
        yield lambda imu="mpu", **options: stack.enter_context(Wearable(firmware, imu, **options))


@pytest.fixture
def ready(power_on):
    """Gives a wearable whose sensors are set up."""

    def start(imu="mpu", **options):
        wearable = power_on(imu, **options)
        wearable.run(SET_UP_S)
        return wearable

    return start
