"""Lets `python -m gait_monitor` stand in for `gait-monitor`."""

import sys

from gait_monitor.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
