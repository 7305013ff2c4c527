"""`fiskal serve`: starts the server and the service, and stops them with all their children."""

import os
import signal
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from typing import NoReturn

import psutil

from deployments.access import given_address
from deployments.environment import prefect_environment, prefect_home
from deployments.server import LOCK, SERVER_LOGIN, OwnServer
from tasks.errors import FiskalError
from tasks.operate.channels import check_secrets
from tasks.operate.due import next_annual
from tasks.operate.login import login_file, open_server_warning, service_login, shown, stored_login
from tasks.operate.logs import say
from tasks.operate.served import note_stopped
from tasks.operate.watchdog import kill
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tasks.release.stored import list_releases

POLL = 2  # seconds between two questions to the server


def serve(folder: Folder, port: int, sweep: float) -> None:
    """Until Ctrl-C or SIGTERM. It owns the process: its signals and its children."""
    settings = load_settings(folder.project_file)
    check_secrets(settings.notify)
    list_releases(folder)  # a warehouse that cannot be used should stop us here
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, _interrupt)
    with folder.lock("serve", wait=3):
        try:
            with ExitStack() as stack:
                stack.enter_context(prefect_environment(folder))
                os.chdir(prefect_home(folder))  # Prefect imports from the current folder
                server = None
                if not (url := given_address()):
                    stack.enter_context(folder.lock(LOCK))
                    login = _login(folder, settings)
                    server = stack.enter_context(closing(OwnServer(folder, port, login)))
                _work(folder, settings, server, url, sweep)
        except KeyboardInterrupt:
            note_stopped(folder)
            say("Stopped. The schedules stay on, and the next start catches up.")


def _login(folder: Folder, settings: Settings) -> str:
    """One that the operator has set for Prefect comes first."""
    return os.environ.get(SERVER_LOGIN) or (service_login(folder) if settings.service.login else "")


def _interrupt(*_: object) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM):  # a second one must not cut the clean-up short
        signal.signal(ending, signal.SIG_IGN)
    raise KeyboardInterrupt


def _work(
    folder: Folder, settings: Settings, server: OwnServer | None, url: str, sweep: float
) -> NoReturn:
    # The flows say what matters in their own words. Prefect's are in its UI.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from prefect.client.orchestration import get_client  # it loads while the server starts

    from deployments.service import Service
    from deployments.session import check_server, session

    url, login = (server.address(), server.login) if server else (url, "")
    with session(folder, url, login), get_client(sync_client=True) as client:
        if not server:
            check_server(client, url)
        service = Service(client, folder, settings, url, sweep)
        if service.is_open:
            say(open_server_warning(settings, is_foreign=not server))
        _greet(folder, settings, url, login)
        try:
            while not server or server.is_running:
                service.turn()
                time.sleep(min(POLL, sweep))
            ended = FiskalError(f"Prefect's server has ended. See {server.log}, and start again.")
            service.tell(ended)
            raise ended
        finally:
            children = psutil.Process().children(recursive=True)
            kill([child for child in children if not server or child not in server.processes])
            service.finish(patience=10)


def _greet(folder: Folder, settings: Settings, url: str, login: str) -> None:
    annual = next_annual(settings.service, datetime.now(UTC))
    print(f"Serving {settings.project.name} from {folder.root}. Stop with Ctrl-C.")
    print(f"Next annual run: {annual:%Y-%m-%d %H:%M} {settings.service.timezone}")
    lines = [f"Prefect UI: {shown(url).removesuffix('/api')}"]
    if login and login == stored_login(folder):  # only named, as others may read this output
        lines.append(f"To log in there, paste the line in {login_file(folder)}")
    print("\n".join(lines), flush=True)
