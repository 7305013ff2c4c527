"""The files for installations say the same as the code."""

import configparser

import pytest

from deployments.environment import CODE
from tests import operating

pytestmark = pytest.mark.slow


def test_the_unit_does_not_restart_on_wrong_settings(tmp_path):
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(CODE / "deployments" / "fiskal@.service")
    _, *arguments = unit["Service"]["ExecStart"].replace("${PORT}", "4200").split()
    (tmp_path / "fiskal.toml").write_text('[service]\nannual = "1 June"')
    process = operating.start(*arguments, cwd=tmp_path)
    assert "service.annual" in process.communicate(timeout=operating.PATIENCE)[0]
    assert process.returncode == int(unit["Service"]["RestartPreventExitStatus"])
