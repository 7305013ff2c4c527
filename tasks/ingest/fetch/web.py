"""One download over HTTP: time-outs, redirects, and a key that stays with its host."""

import json
import re
import zlib
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.cookiejar import CookieJar
from importlib import metadata
from pathlib import Path
from time import monotonic

import httpx

from tasks.ingest.parse import limits
from tasks.network import Network, is_loopback
from tasks.project.sources import Source

CONNECT_SECONDS = 5
TOTAL_SECONDS = 1800  # against a server that trickles, also where Prefect has no timeout
LONGEST_WAIT = 60.0  # seconds before another try
MOST_REDIRECTS = 5
KEY_HEADER = "x-api-key"
_PASSING = (408, 429, 500, 502, 503, 504)
_LOGIN = re.compile(r"keycloak|openid|oauth|saml|\b(?:log-?in|sign-?in|sso|auth)\b", re.I)
_REMEDIES = {
    401: "Check the key, or whether the data is public.",
    403: "Check your access, or download the file in a browser and put it in the inbox.",
    404: "Check the source's settings: publishers move their files.",
}


class FetchError(Exception):
    """Why a source gave nothing, in words for the user."""


class PassingError(FetchError):
    """A failure that another try may not meet."""

    def __init__(self, text: str, wait: float | None = None) -> None:
        super().__init__(text)
        self.wait = wait  # the pause that the server asks for


def shown(url: httpx.URL | str) -> str:
    """Without user, password and query, which may be secret."""
    return str(httpx.URL(url).copy_with(userinfo=b"", query=None, fragment=None))


def http_time(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def download(
    url: str,
    target: Path,
    source: Source,
    headers: Mapping[str, str],
    most: int = limits.FILE_BYTES,
) -> httpx.Headers | None:
    """Write the answer to `target` and return its headers, or None if it was not modified."""
    try:
        return _follow(httpx.URL(url), target, source.timeout, headers, most)
    except FetchError as error:
        cause = f"{shown(url)}: {error}"
        if key := headers.get(KEY_HEADER):
            cause = cause.replace(key, "***")
        if not isinstance(error, PassingError):
            raise FetchError(cause) from None
        if error.wait:
            cause += f" It asks for a pause of {error.wait:.0f} s."
            if error.wait > LONGEST_WAIT:
                raise FetchError(f"{cause} Fetch again later.") from None
        raise PassingError(cause, error.wait) from None


def _follow(
    url: httpx.URL, target: Path, timeout: float, headers: Mapping[str, str], most: int
) -> httpx.Headers | None:
    if KEY_HEADER in headers and url.scheme != "https" and not is_loopback(url):
        raise FetchError("the key is not sent without encryption. Use an https address.")
    limit = httpx.Timeout(timeout, connect=min(timeout, CONNECT_SECONDS))
    sent = {"user-agent": _user_agent(), "accept-encoding": "gzip", **headers}
    network, cookies = Network.current(), CookieJar()  # a gateway sets one, and redirects
    for _ in range(MOST_REDIRECTS + 1):
        try:
            with (
                network.client(url, limit, cookies) as client,
                client.stream("GET", url, headers=sent) as response,
            ):
                if response.next_request:
                    url = _redirected(url, response.next_request.url, KEY_HEADER in headers)
                    continue
                if response.status_code == 304 and any(name.startswith("if-") for name in headers):
                    return None
                _check_status(response, headers.get(KEY_HEADER))
                _save(response, target, most)
                return response.headers
        except httpx.ProxyError as error:
            raise _proxy_fault(str(error)) from None
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            # Not tried again: without a network, the run must go on at once.
            unreached = f"no connection ({error}). Check the network and any proxy."
            raise FetchError(network.distrust(error) or unreached) from None
        except httpx.TimeoutException:
            raise PassingError(f"no answer within {timeout:g} s.") from None
        except (httpx.HTTPError, zlib.error) as error:
            raise PassingError(f"the download was cut off or garbled ({error}).") from None
    raise FetchError(f"more than {MOST_REDIRECTS} redirects. Check the address.")


def _user_agent() -> str:
    try:
        version = metadata.version("fiskal")
    except metadata.PackageNotFoundError:
        version = "dev"
    return f"fiskal/{version} (tax revenue forecasts)"


def _proxy_fault(said: str) -> FetchError:
    """httpx gives the status of a refused tunnel only as the start of a text."""
    status = int(said[:3]) if said[:3].isdecimal() else 0
    text = f"the proxy answers {said.strip()!r}."
    if status in _PASSING:
        return PassingError(text)
    return FetchError(f"{text} Check its address and login, and that it lets this host through.")


def _redirected(old: httpx.URL, new: httpx.URL, has_key: bool) -> httpx.URL:
    if _LOGIN.search(new.host + new.path) and not _LOGIN.search(old.host + old.path):
        raise FetchError(
            f"the server redirects to a login at {new.host}. Check the key, or whether the data "
            "is public."
        )
    if has_key and (new.scheme, new.host, new.port) != (old.scheme, old.host, old.port):
        raise FetchError(
            f"the server redirects to another one, at {new.host}, which does not get the key. "
            "If the service has moved, set `url`."
        )
    if new.scheme not in ("https", old.scheme):
        raise FetchError("the server redirects to an address without encryption. Check `url`.")
    return new


def _check_status(response: httpx.Response, key: str | None) -> None:
    status = response.status_code
    if status in (200, 204):
        return
    try:
        said = str(json.loads(next(response.iter_bytes(10_000), b""))["message"])
    except (ValueError, LookupError, TypeError, RecursionError, httpx.HTTPError):
        said = ""
    said = (said.replace(key, "***") if key else said)[:200]  # masked before it is cut
    text = f"the server answers {status} {httpx.codes.get_reason_phrase(status)}".strip()
    text += f" ({said!r})." if said else "."
    if status in _PASSING:
        raise PassingError(text, _retry_after(response.headers.get("retry-after", "")))
    raise FetchError(f"{text} {_REMEDIES.get(status, 'Check the settings of the source.')}")


def _retry_after(text: str) -> float | None:
    if text.strip().isdecimal():
        return float(text)
    moment = http_time(text)
    return max(0.0, (moment - datetime.now(UTC)).total_seconds()) if moment else None


def _chunks(response: httpx.Response) -> Iterator[bytes]:
    """httpx would also unpack gzip, but takes half a stream for a whole one."""
    if response.headers.get("content-encoding", "").lower() != "gzip":
        yield from response.iter_bytes()
        return
    stream = zlib.decompressobj(wbits=31)
    yield from map(stream.decompress, response.iter_raw())
    if not stream.eof or stream.unused_data:
        raise zlib.error("the compressed data does not end where the answer does")


def _save(response: httpx.Response, target: Path, most: int) -> None:
    too_large = FetchError(f"the answer exceeds the limit of {most / limits.MB:,.0f} MB.")
    if int(response.headers.get("content-length", 0)) > most:
        raise too_large
    deadline, size = monotonic() + TOTAL_SECONDS, 0
    with target.open("wb") as file:
        for chunk in _chunks(response):
            if (size := size + len(chunk)) > most:
                raise too_large
            if monotonic() > deadline:
                raise FetchError(f"the download took over {TOTAL_SECONDS} s. Fetch again later.")
            file.write(chunk)
