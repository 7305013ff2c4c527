"""What the service leaves in the project for other processes, and for its own next start."""

import hashlib
import re
import socket
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from tasks.errors import FiskalError
from tasks.files import write_text
from tasks.project.folder import Folder
from tasks.project.operations import Service


class Served(BaseModel):
    service: Service
    since: datetime  # from when its annual schedule has been served
    api_url: str = ""  # emptied when the service stops in good order
    is_open: bool = True  # its server asks for no login
    pool: str = ""  # the work pool, if it is deployed and not served
    paused: tuple[str, ...] = ()  # the jobs that were paused in Prefect at the last sweep

    def follows(self, service: Service) -> bool:
        return (self.service.annual, self.service.timezone) == (service.annual, service.timezone)

    def save(self, folder: Folder) -> None:
        write_text(_file(folder), self.model_dump_json(indent=2))


def project_key(folder: Folder) -> str:
    """The project's name on a Prefect server, which it may share with others.

    Two folders of one name differ by their paths, or by their machines. The machine's name is
    that of the first call, and is kept in the project, because each new container has another.
    """
    words = re.findall(r"[a-z0-9]+", folder.root.name.lower())
    file = folder.state / "machine"
    try:
        machine = file.read_bytes()
    except OSError:
        machine = socket.gethostname().encode()
        with suppress(OSError):  # a full disk must not end a run here
            write_text(file, machine.decode())
    return "-".join([*words, hashlib.sha256(machine + bytes(folder.root)).hexdigest()[:6]])


def _file(folder: Folder) -> Path:
    return folder.state / "service.json"


def last_served(folder: Folder) -> Served | None:
    try:
        return Served.model_validate_json(_file(folder).read_bytes())
    except (OSError, ValidationError):
        return None


def note_served(
    folder: Folder,
    service: Service,
    api_url: str,
    is_open: bool = True,
    pool: str = "",
    paused: Collection[str] = (),
) -> None:
    before = last_served(folder)
    since = before.since if before and before.follows(service) else datetime.now(UTC)
    served = Served(
        service=service,
        since=since,
        api_url=api_url,
        is_open=is_open,
        pool=pool,
        paused=tuple(sorted(paused)),
    )
    if served != before:
        served.save(folder)


def note_stopped(folder: Folder) -> None:
    if served := last_served(folder):
        served.model_copy(update={"api_url": ""}).save(folder)


def is_at_work(folder: Folder, job: str) -> bool:
    try:
        with folder.lock(job, wait=0):
            return False
    except FiskalError:
        return True


def service_address(folder: Folder) -> str:
    """That of the Prefect server which the project's running service uses, if there is one."""
    served = last_served(folder)
    return served.api_url if served and is_at_work(folder, "serve") else ""
