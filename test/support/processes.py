"""A pytest plugin that starts our programs in the background, and ends them with the test."""

import itertools
import json
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

PATIENCE_S = 120


def wait_until(condition):
    end_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < end_s, "gave up waiting"
        time.sleep(0.02)
    return result


class Program(subprocess.Popen):
    def __init__(self, command, log):
        self._logs = log.with_suffix(".out"), log.with_suffix(".err")
        with self._logs[0].open("w") as output, self._logs[1].open("w") as errors:
            super().__init__(list(map(str, command)), stdout=output, stderr=errors, cwd=log.parent)

    @property
    def output(self):
        return self._logs[0].read_text()

    @property
    def messages(self):
        return self._logs[1].read_text()

    def wait_for(self, text):
        wait_until(lambda: text in self.messages or self.poll() is not None)
        assert text in self.messages

    def summary(self):
        """Waits for a clean exit, and returns the JSON that it printed."""
        assert self.wait(PATIENCE_S) == 0, self.messages
        assert "Traceback" not in self.messages
        return json.loads(self.output)


class Programs:
    def __init__(self, folder):
        self.started = []
        self._logs = (folder / f"program{number}" for number in itertools.count())

    def start(self, *command):
        self.started.append(Program(command, next(self._logs)))
        return self.started[-1]

    def command(self, *words):
        return self.start(sys.executable, "-m", "gait_monitor", *words)

    def node(self, name, *ros_arguments, **parameters):
        given = [word for key, value in parameters.items() for word in ("-p", f"{key}:={value}")]
        module = f"gait_monitor.nodes.{name}"
        return self.start(sys.executable, "-m", module, "--ros-args", *ros_arguments, *given)


@contextmanager
def programs_in(folder):
    programs = Programs(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_LOG_DIR", str(folder))
        patch.setenv("XDG_DATA_HOME", str(folder))
        try:
            yield programs
        finally:
            for program in programs.started:
                program.terminate()
            for program in programs.started:
                try:
                    program.wait(10)
                except subprocess.TimeoutExpired:
                    program.kill()
                    program.wait()
                print(program.args, program.messages[-3000:], sep="\n")


@pytest.fixture
def programs(tmp_path):
    with programs_in(tmp_path) as started:
        yield started
