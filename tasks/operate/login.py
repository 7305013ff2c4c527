"""Whether a Prefect server answers and lets us in, and the login of the service's own."""

import os
import secrets
import ssl
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from tasks.errors import UsageError
from tasks.network import Network
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.words.language import Words

CLIENT_LOGIN = "PREFECT_API_AUTH_STRING"
_REFUSED = (401, 403)


def shown(url: str) -> str:
    """Without a login that it may hold."""
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def _get(address: str, login: str = "") -> httpx.Response:
    """As Prefect's client would ask."""
    url, network = httpx.URL(address), Network.current()
    proxy = network.proxy_for(url)
    verify: ssl.SSLContext | bool = False
    insecure = os.environ.get("PREFECT_API_TLS_INSECURE_SKIP_VERIFY", "").lower() in ("1", "true")
    if url.scheme == "https" and not insecure:
        if authorities := os.environ.get("PREFECT_API_SSL_CERT_FILE"):
            verify = ssl.create_default_context(cafile=authorities)
        else:
            verify = network.trusted() if network.cert_file else True
    user, _, password = login.partition(":")
    auth = (user, password) if login else None
    with httpx.Client(auth=auth, proxy=proxy or None, verify=verify, trust_env=False) as client:
        return client.get(url, timeout=30, follow_redirects=True)


def answers(url: str) -> bool:
    try:
        answer = _get(f"{url}/health")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        if Network.current().distrust(error):
            raise UsageError(
                f"The certificate of the Prefect server at {shown(url)} is not trusted. Prefect "
                "does not read the system's trust store: name a PEM file with its authority in "
                "PREFECT_API_SSL_CERT_FILE."
            ) from None
        return False
    # Without /api, the UI answers with a page. A refusal is left for the client, which can log in.
    return answer.text == "true" or answer.status_code in _REFUSED


def admits(url: str, login: str = "") -> bool:
    try:
        return _get(f"{shown(url)}/admin/version", login).is_success
    except httpx.HTTPError:
        return False


def is_open(url: str) -> bool:
    """Whether it serves anyone. Only a refusal shows that it does not."""
    try:
        return _get(f"{shown(url)}/admin/version").status_code not in _REFUSED
    except (httpx.HTTPError, httpx.InvalidURL):
        return True


def login_file(folder: Folder) -> Path:
    """Only its owner can read it."""
    return folder.state / "private" / "login"


def new_login() -> str:
    return f"fiskal:{secrets.token_urlsafe(24)}"


def stored_login(folder: Folder) -> str:
    """Empty if there is none, or if it is another user's."""
    try:
        login = login_file(folder).read_text(encoding="ascii").strip()
    except (OSError, UnicodeDecodeError):
        return ""
    return login if ":" in login else ""


def service_login(folder: Folder) -> str:
    """The same at every start, unless others may have read it."""
    file = login_file(folder)
    if (login := stored_login(folder)) and (os.name == "nt" or not file.stat().st_mode & 0o077):
        return login
    login = new_login()
    file.parent.mkdir(mode=0o700, exist_ok=True)  # on Windows, only a folder heeds a mode
    handle, draft = tempfile.mkstemp(dir=file.parent)  # closed to others from the start
    with os.fdopen(handle, "w", encoding="ascii") as text:
        text.write(f"{login}\n")
    Path(draft).replace(file)
    return login


def open_server_warning(settings: Settings, is_foreign: bool = False) -> str:
    words = Words.of(settings.project)
    would_help = not (settings.service.login or is_foreign)  # `login` is for our own server
    remedy = words("service.add_login" if would_help else "service.login_later")
    return f"{words('service.open')} {remedy}"
