"""Which Prefect server is used, and with which login. It does not import Prefect."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from deployments.server import LOCK, STARTUP_TIMEOUT, OwnServer
from tasks.errors import FiskalError
from tasks.operate.login import CLIENT_LOGIN, admits, answers, new_login, shown, stored_login
from tasks.operate.logs import say
from tasks.operate.served import is_at_work, service_address
from tasks.project.folder import Folder


@dataclass(frozen=True)
class Access:
    url: str
    login: str = field(default="", repr=False)  # empty: whatever Prefect's own settings give


def given_address() -> str:
    url = os.environ.get("PREFECT_API_URL", "").rstrip("/")
    if url and not answers(url):
        raise FiskalError(
            f"No Prefect server answers at {shown(url)}, which PREFECT_API_URL names. Start it, "
            "check that the address ends in /api, or unset the variable to use fiskal's own."
        )
    return url


def _to_service(folder: Folder, url: str) -> Access | None:
    """None if the service's server takes no login that this user has."""
    logins = [os.environ.get(CLIENT_LOGIN, "")]
    if is_at_work(folder, LOCK):  # the project's login is for the service's own server alone
        logins.append(stored_login(folder))
    elif httpx.URL(url).userinfo or os.environ.get("PREFECT_API_KEY"):
        return Access(url)
    return next((Access(url, login) for login in logins if admits(url, login)), None)


@contextmanager
def server_for_run(folder: Folder) -> Iterator[Callable[[], Access]]:
    """The user's, the service's or a private one. What it gives waits until that answers."""
    with ExitStack() as stack:
        server = _find(folder, stack)
        if isinstance(server, OwnServer):
            stack.enter_context(closing(server))
            yield lambda: Access(server.address(), server.login)
        else:
            say(f"Using the Prefect server at {shown(server.url)}.")
            yield lambda: server


def _find(folder: Folder, stack: ExitStack) -> Access | OwnServer:
    if url := given_address():
        return (_to_service(folder, url) if url == service_address(folder) else None) or Access(url)
    deadline = time.monotonic() + STARTUP_TIMEOUT
    while time.monotonic() < deadline:
        if (url := service_address(folder)) and answers(url):
            if access := _to_service(folder, url):
                return access
            say("The service's login cannot be read, so this run has a server of its own.")
            home = stack.enter_context(tempfile.TemporaryDirectory(prefix="fiskal-"))
            return OwnServer(folder, login=new_login(), home=Path(home))
        try:
            stack.enter_context(folder.lock(LOCK, wait=1))
        except FiskalError:  # the service holds it, and is still starting
            continue
        return OwnServer(folder, login=new_login())
    raise FiskalError("The service's server does not answer. Restart it.")
