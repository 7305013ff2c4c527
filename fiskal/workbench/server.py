"""Listens on loopback, prints the link, and serves until it is stopped."""

import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from fiskal.workbench.access import LOOPBACK, Gate, proxy_secret
from fiskal.workbench.app import create_app
from fiskal.workbench.desk import Desk
from tasks.errors import UsageError

USUAL_PORT = 8642


class Server(uvicorn.Server):
    """It listens as soon as it is made, so its link holds from then on."""

    def __init__(self, root: Path, port: int | None = None, year: int | None = None) -> None:
        self.desk = Desk(root, year)
        proxy_secret(self.desk.settings().workbench)  # a faulty project file ends the call here
        self.listener = _listen(port)
        self.gate = Gate(self.listener.getsockname()[1])
        app = create_app(self.desk, self.gate)
        # An access log would keep the link's secret.
        quiet = {"access_log": False, "server_header": False, "proxy_headers": False}
        super().__init__(
            uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", **quiet)  # type: ignore[arg-type]
        )

    def serve_until_stopped(self) -> None:
        with self.listener, suppress(KeyboardInterrupt):
            self.run([self.listener])
        self.desk.publisher.wait()


def serve(root: Path, port: int | None, year: int | None, open_browser: bool) -> None:
    server = Server(root, port, year)
    print(server.gate.link, flush=True)
    print("Open this link in your browser. Ctrl+C stops the workbench.", file=sys.stderr)
    if open_browser:  # some browsers return only when they are closed
        link = server.gate.link_for_one_visit()
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
    server.serve_until_stopped()


def _listen(port: int | None) -> socket.socket:
    """Without a port, on the usual one or else on any that is free."""
    try:
        listener = socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise UsageError(
            f"--port: cannot listen on {port}: {error.strerror}. Name another port, or leave "
            "the option out."
        ) from None
    # Or else each answer waits 40 ms for the browser to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
