"""The environment variables that Prefect is imported and started under."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tasks.network import Network, with_variables
from tasks.operate.served import service_address
from tasks.operate.watchdog import PARENT
from tasks.privacy import silence_telemetry
from tasks.project.folder import Folder

CODE = Path(__file__).resolve().parents[1]


def prefect_home(folder: Folder) -> Path:
    return folder.state / "prefect"


@contextmanager
def prefect_environment(folder: Folder) -> Iterator[None]:
    """For this process and its children. A program that calls us gets its own back."""
    silence_telemetry()
    home = prefect_home(folder)
    home.mkdir(parents=True, exist_ok=True)
    server = os.environ.get("PREFECT_API_URL") or service_address(folder)
    path = [str(CODE), os.environ.get("PYTHONPATH", "")]
    variables = {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",  # we start the server ourselves
        **Network.current().for_libraries(server),
        # A user's own models.py or tasks/ must not hide ours from a child.
        "PYTHONSAFEPATH": "1",
        "PYTHONPATH": os.pathsep.join(filter(None, path)),
        PARENT: str(os.getpid()),
    }
    with with_variables(variables):
        yield
