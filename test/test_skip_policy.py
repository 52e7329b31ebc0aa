import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import pytest
def test_tool(): pytest.skip("chromium is absent")
def test_data(): pytest.skip("../shared/data is absent")
"""


@pytest.mark.parametrize(("ci", "outcome"), [("true", "1 failed, 1 skipped"), ("", "2 skipped")])
def test_only_excused_skips_pass_in_ci(tmp_path, ci, outcome):
    (tmp_path / "test_skips.py").write_text(TESTS)
    environment = {"CI": ci, "PYTHONPATH": str(Path(__file__).parent)}
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "support.skip_policy"],
        cwd=tmp_path,
        env={**os.environ, **environment, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert f" {outcome} in " in result.stdout
