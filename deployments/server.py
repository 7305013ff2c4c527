"""Starts and stops a Prefect server. It does not import Prefect, so both can load side by side."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil

from deployments.environment import prefect_home
from deployments.server_process import ADDRESS, DATABASE, PORT_TAKEN
from tasks.errors import FiskalError, UsageError
from tasks.files import write_text
from tasks.operate.logs import log_file, say
from tasks.operate.served import project_key
from tasks.operate.watchdog import stop
from tasks.project.folder import Folder

STARTUP_TIMEOUT = 600  # seconds; a first start takes 30, and far more on a busy machine
SERVER_LOGIN = "PREFECT_SERVER_API_AUTH_STRING"
LOCK = "prefect"  # one server at a time on the project's database


class OwnServer:
    """Use it under `prefect_environment`, and under the project's LOCK unless it has a `home`."""

    def __init__(
        self, folder: Folder, port: int = 0, login: str = "", home: Path | None = None
    ) -> None:
        self._home, self._port, self.login = home or prefect_home(folder), port, login
        self.log = log_file(folder, "server")
        if port:
            self._claim(folder)
        if (self._home / DATABASE).exists() and not self._is_sound():
            self._reset("is damaged")
        self._start()

    def _claim(self, folder: Folder) -> None:
        """The deployments in a copied or moved project would go on naming the old folder."""
        owner, key = self._home / "owner", project_key(folder)
        if owner.exists() and owner.read_bytes() != key.encode():
            self._reset("belongs to another folder")
        write_text(owner, key)

    def _start(self) -> None:
        self._fresh = not (self._home / DATABASE).exists()
        patience = ", which takes longer the first time" if self._fresh else ""
        say(f"Starting Prefect's server{patience}…")
        (self._home / ADDRESS).unlink(missing_ok=True)
        variables = {"PREFECT_HOME": str(self._home)}
        variables |= {SERVER_LOGIN: self.login} if self.login else {}
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "deployments.server_process", str(self._port)],
                cwd=self._home,
                env=os.environ | variables,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def _is_sound(self) -> bool:
        try:
            with closing(sqlite3.connect(self._home / DATABASE)) as connection:
                return connection.execute("PRAGMA quick_check").fetchall() == [("ok",)]
        except sqlite3.DatabaseError:
            return False

    def _reset(self, cause: str) -> None:
        say(f"Prefect's database {cause}, so it starts afresh. Releases do not depend on it.")
        for file in [*self._home.glob(f"{DATABASE}*"), self._home / "memo_store.toml"]:
            file.unlink(missing_ok=True)

    @property
    def processes(self) -> list[psutil.Process]:
        """On Windows, an environment's python.exe starts the real one as its child."""
        try:
            server = psutil.Process(self._process.pid)
            return [server, *server.children(recursive=True)] if self.is_running else []
        except psutil.NoSuchProcess:
            return []

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def address(self) -> str:
        """Waits until the server answers."""
        deadline = time.monotonic() + STARTUP_TIMEOUT
        while not (self._home / ADDRESS).exists():
            if self._process.poll() == PORT_TAKEN:
                raise UsageError(
                    f"Port {self._port} is in use or barred. Choose another with --port, or set "
                    "PREFECT_API_URL to share the Prefect server that runs there."
                )
            if not self.is_running and not self._fresh:  # such as after half a migration
                self._reset("cannot be used")
                self._start()
            elif not self.is_running or time.monotonic() > deadline:
                raise FiskalError(
                    f"Prefect's server did not start. Check the free space, and see {self.log}."
                )
            time.sleep(0.05)
        return (self._home / ADDRESS).read_text(encoding="utf-8")

    def close(self) -> None:
        stop(self.processes)
        self._process.wait()
