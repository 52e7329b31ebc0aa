"""`gait-monitor replay`"""

import argparse
from pathlib import Path

from gait_monitor.cli.live_options import add_live_options, run_live, shared_plan
from gait_monitor.cli.options import add_columns_option, positive_number
from gait_monitor.live.plan import Plan
from gait_monitor.live.settings import PlayerSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", metavar="REC")
    parser.add_argument("--profile", type=Path, required=True, metavar="P")
    parser.add_argument(
        "--rate",
        type=_rate,
        default=PlayerSettings.rate,
        metavar="X",
        help="times real time; 0 is as fast as the graph can go",
    )
    add_columns_option(parser)
    add_live_options(parser)


def run(arguments: argparse.Namespace) -> None:
    player = PlayerSettings(
        recording=arguments.recording, columns=str(arguments.columns or ""), rate=arguments.rate
    )
    run_live(Plan(player, profile=arguments.profile, **shared_plan(arguments, "replay")), arguments)


def _rate(text: str) -> float:
    return 0.0 if text in ("0", "0.0") else positive_number(text)
