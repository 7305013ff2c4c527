"""The files for installations say the same as the code."""

import configparser
from importlib import import_module

import yaml

from deployments.environment import CODE, prefect_environment
from tasks.operate.due import annual_cron, fetch_cron
from tasks.project.folder import Folder
from tasks.project.operations import Service
from tests import operating


def test_the_work_pool_has_the_flows_the_times_and_the_event_of_the_service(tmp_path):
    text = (CODE / "deployments" / "prefect.yaml").read_text(encoding="utf-8")
    found = {entry["entrypoint"]: entry for entry in yaml.safe_load(text)["deployments"]}
    with prefect_environment(Folder(tmp_path)):
        flows = import_module("flows.service")
    for entrypoint, entry in found.items():
        flow = getattr(flows, entrypoint.removeprefix("flows.service."))
        assert list(entry["parameters"]) == flow.parameters.required
    for job, cron in (("annual", annual_cron), ("fetch", fetch_cron)):
        schedule = {"cron": cron(Service()), "timezone": Service().timezone}
        assert found[f"flows.service.{job}"]["schedules"] == [schedule]
    assert found["flows.service.revision"]["triggers"][0]["expect"] == [flows.REVISED]


def test_the_unit_does_not_restart_on_wrong_settings(tmp_path):
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(CODE / "deployments" / "fiskal@.service")
    _, *arguments = unit["Service"]["ExecStart"].replace("${PORT}", "4200").split()
    (tmp_path / "fiskal.toml").write_text('[service]\nannual = "1 June"')
    process = operating.start(*arguments, cwd=tmp_path)
    assert "service.annual" in process.communicate(timeout=operating.PATIENCE)[0]
    assert process.returncode == int(unit["Service"]["RestartPreventExitStatus"])
