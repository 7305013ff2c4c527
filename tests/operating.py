"""What the tests of running and serving share: a small project, processes, and listeners."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from deployments.environment import CODE
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tests import projects

YEAR = date.today().year  # the service always runs as of today
BUDGET = YEAR + 1
PATIENCE = 240  # seconds


def actual(value, year=YEAR - 1, series="tax", published=None, kind="actual"):
    return f"{series},{kind},{year},{value},mCHF,{published or date.today()},office\n"


def history(series="tax", last=YEAR - 1):
    return "".join(
        actual(7000 + 100 * i + 7 * (i % 3), last - 14 + i, series, f"{YEAR}-01-01")
        for i in range(15)
    )


def small(path, toml="", method='"growth"'):
    """One series, whose last actual is 8414, with no sources and no release."""
    project = projects.empty(path, f"[series.tax]\nmethod = {method}\n{toml}")
    projects.store(project, history())
    return project


def drop(project, name, rows):
    (project.path / "inbox" / name).write_text(projects.HEADER + rows, encoding="utf-8")


def publish(project):
    return projects.publish(project, date.today().isoformat())


def folder_of(project):
    return Folder.open(project.path)


def settings_of(project):
    return load_settings(project.path / "fiskal.toml")


def until(condition, pause=0.2):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def start(*arguments, module="fiskal", variables=None, **options):
    """A command as a user would start it, with none of this process's Prefect settings."""
    own = {name: text for name, text in os.environ.items() if not name.startswith("PREFECT_")}
    return subprocess.Popen(
        [sys.executable, "-m", module, *map(str, arguments)],
        env=own | {"PYTHONPATH": str(CODE)} | (variables or {}),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"} | options,
    )


def clutter(path):
    """A user's own modules, with the names of ours."""
    (path / "tasks").mkdir()
    for name in ("models.py", "tasks/__init__.py"):
        (path / name).write_text("raise SystemExit('the module of the user was loaded')")


def post(url, body, login=""):
    auth = tuple(login.split(":")) if login else None
    return httpx.post(url, json=body, auth=auth, timeout=PATIENCE, trust_env=False)


def ask(url, what, login="", **filters):
    """Lists something on a Prefect server."""
    return post(f"{url}/{what}/filter", filters, login).raise_for_status().json()


def own_network(monkeypatch, **variables):
    """These proxies and certificates, and none of the machine's."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL_CERT_"):
            monkeypatch.delenv(name)
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.messages.append(
            json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        )
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *words):
        self.server.requests.append(words)


@contextmanager
def listening():
    """A webhook on loopback, with a secret in its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Webhook) as server:
        server.messages, server.requests, server.status = [], [], 200
        server.url = f"http://127.0.0.1:{server.server_port}/hook/s3cret"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
