"""Who gets in: the link's secret, the office's proxy, and the guards against other sites."""

import hmac
import os
import secrets
from contextlib import suppress
from dataclasses import dataclass

from starlette.requests import Request

from tasks.errors import UsageError
from tasks.project.folder import PROJECT_FILE
from tasks.project.workbench import Workbench
from warehouse.user import user

LOOPBACK = "127.0.0.1"
PROXY_HEADER, CSRF_HEADER = "X-Fiskal-Proxy", "X-Fiskal-Token"
SHORTEST_SECRET = 16
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A report carries its styles within it. The sandbox keeps it from acting as the workbench.
REPORT_POLICY = (
    "sandbox allow-modals; default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Denied(Exception):
    def __init__(self, status: int, why: str) -> None:
        super().__init__(why)
        self.status, self.why = status, why  # `why` is a key of the words' section `denied`


@dataclass(frozen=True)
class Person:
    name: str
    may_edit: bool
    may_adopt: bool
    token: str  # their pages send it with every change; another site cannot know it


class Gate:
    """Its secrets last as long as the process."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.secret = secrets.token_urlsafe(32)
        self.cookie = f"fiskal-{port}"  # browsers share a host's cookies among its ports
        self._tickets: set[str] = set()

    @property
    def link(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.secret}"

    def link_for_one_visit(self) -> str:
        """For starting a browser, whose command line the machine's other users can read."""
        self._tickets.add(ticket := secrets.token_urlsafe(32))
        return f"http://{LOOPBACK}:{self.port}/?token={ticket}"

    def check_host(self, request: Request, team: Workbench) -> None:
        """A foreign name that is made to point at this machine must get nothing."""
        if request.headers.get("host", "").lower() not in self._hosts(team):
            raise Denied(400, "host")

    def accepts_link(self, token: str) -> bool:
        if token in self._tickets:
            self._tickets.discard(token)
            return True
        return _equal(token, self.secret)

    def admit(self, request: Request, team: Workbench) -> Person:
        if PROXY_HEADER in request.headers:
            name = _name_from_proxy(request, team)
        elif _equal(request.cookies.get(self.cookie, ""), self.secret):
            name = user()
        else:
            raise Denied(401, "link")
        person = Person(
            name,
            may_edit=not team.is_for_team or _is_listed(name, team.editors),
            may_adopt=not team.is_for_team or _is_listed(name, team.adopters),
            token=hmac.new(self.secret.encode(), name.encode(), "sha256").hexdigest(),
        )
        if request.method not in ("GET", "HEAD"):
            self._check_own_page(request, team, person)
        return person

    def _check_own_page(self, request: Request, team: Workbench, person: Person) -> None:
        origin = request.headers.get("origin")
        if origin is not None and origin.partition("://")[2].lower() not in self._hosts(team):
            raise Denied(403, "other_site")
        if not _equal(request.headers.get(CSRF_HEADER, ""), person.token):
            raise Denied(403, "old_page")

    def _hosts(self, team: Workbench) -> set[str]:
        port = "" if self.port == 80 else f":{self.port}"
        return {LOOPBACK + port, "localhost" + port, *map(str.lower, team.hosts)}


def proxy_secret(team: Workbench) -> str:
    """Empty if the project names no proxy."""
    if not team.secret_env:
        return ""
    if len(secret := os.environ.get(team.secret_env, "")) < SHORTEST_SECRET:
        raise UsageError(
            f"{PROJECT_FILE}, workbench.secret_env: the variable {team.secret_env} is not set, or "
            f"has fewer than {SHORTEST_SECRET} characters. Set it to the secret that the proxy "
            f"sends in the header {PROXY_HEADER}."
        )
    return secret


def _name_from_proxy(request: Request, team: Workbench) -> str:
    secret = ""
    with suppress(UsageError):  # the table was added after the start
        secret = proxy_secret(team)
    if not secret or not _equal(request.headers[PROXY_HEADER], secret):
        raise Denied(401, "proxy")
    # Of two names, one came from the browser through a proxy that appends its own.
    names = request.headers.getlist(team.user_header)
    name = names[0].strip() if len(names) == 1 else ""
    with suppress(UnicodeError):  # headers are read as Latin-1, and proxies send UTF-8
        name = name.encode("latin-1").decode()
    if not name or not name.isprintable():
        raise Denied(401, "proxy")
    return name


def _is_listed(name: str, names: tuple[str, ...]) -> bool:
    return name.casefold() in map(str.casefold, names)


def _equal(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())
