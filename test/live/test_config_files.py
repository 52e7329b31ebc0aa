import pytest

from gait_monitor.live.config_files import SECTIONS, config_text
from gait_monitor.resources import config_file
from gait_monitor.settings import load_settings


@pytest.mark.parametrize("node", SECTIONS)
def test_each_file_holds_the_defaults_of_the_code(node):
    path = config_file(f"{node}.yaml")
    assert path.read_text() == config_text(node), "run `make config`"
    assert load_settings(SECTIONS[node], node, [path]) == SECTIONS[node]()
