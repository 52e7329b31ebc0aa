"""The firmware's timing and memory on a simulated ATmega2560, beside the limits set for it."""

import importlib
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import print_table


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
    tools = importlib.import_module("support.mega.build")
    measure = importlib.import_module("support.mega.figures").measure
    with tempfile.TemporaryDirectory() as folder:
        build = tools.build(Path(folder))
        options = [measure(build, imu) for imu in tools.IMU_OPTIONS]

    def spread(values_s: list[float]) -> str:
        return f"{np.median(values_s) * 1e3:.2f}, {max(values_s) * 1e3:.2f} ms"

    rows = [
        ("Loop: median, longest", "5 ms", [spread(f.loop_s) for f in options]),
        (
            "Sampling jitter, peak to peak",
            "200 us",
            [f"{f.jitter_s * 1e6:.0f} us" for f in options],
        ),
        (
            "A command's last byte to the motor pin: median, longest",
            "1 ms",
            [spread(f.command_to_pin_s) for f in options],
        ),
        (
            "Longest with interrupts off",
            "40 us",
            [f"{f.longest_masked_s * 1e6:.0f} us" for f in options],
        ),
        ("RAM, with the deepest stack", "4096 bytes", [f"{f.ram_bytes} bytes" for f in options]),
    ]
    print_table(
        ["Measure", "MPU", "Yost", "Limit"],
        [(name, *cells, limit) for name, limit, cells in rows],
        "Firmware, in simulated cycles",
    )


if __name__ == "__main__":
    main()
