"""The way out of an office's network: its proxies, and the certificate authorities it trusts."""

import ipaddress
import json
import os
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from http.cookiejar import CookieJar
from urllib import request

import certifi
import httpx
import truststore

from tasks.errors import UsageError

LOOPBACK = ("127.0.0.1", "localhost")
_SAVED = "FISKAL_NETWORK"  # the user's settings, while the usual variables hold simpler ones
_SCHEMES = ("http", "https", "all")


@dataclass(frozen=True)
class Network:
    proxies: dict[str, str]  # by scheme, and the exceptions under "no"
    cert_file: str
    cert_dir: str
    from_system: bool = False  # the proxies are those of Windows or macOS, and no variables

    @classmethod
    def current(cls) -> "Network":
        if saved := os.environ.get(_SAVED):
            return cls(**json.loads(saved))
        given = request.getproxies()
        return cls(
            {name: text for name, text in given.items() if name in (*_SCHEMES, "no")},
            os.environ.get("SSL_CERT_FILE", ""),
            os.environ.get("SSL_CERT_DIR", ""),
            from_system=bool(given) and not request.getproxies_environment(),
        )

    def client(
        self, url: httpx.URL, timeout: httpx.Timeout | float, cookies: CookieJar | None = None
    ) -> httpx.Client:
        """For this address alone. Settings that it does not need cannot make it fail."""
        address = self.proxy_for(url)
        secure_proxy = address.startswith("https:")
        encrypted = secure_proxy or url.scheme == "https"
        trusted = self.trusted() if encrypted else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        proxy = (
            httpx.Proxy(address, ssl_context=trusted if secure_proxy else None) if address else None
        )
        return httpx.Client(
            proxy=proxy, verify=trusted, timeout=timeout, cookies=cookies, trust_env=False
        )

    def proxy_for(self, url: httpx.URL) -> str:
        scheme = url.scheme if url.scheme in self.proxies else "all"
        if scheme not in self.proxies or self._is_direct(url):
            return ""
        if not (address := _usable(self.proxies[scheme])):
            # The value is not repeated: it may hold a password.
            raise UsageError(
                f"{scheme.upper()}_PROXY is not the address of an http, https or socks5 proxy. "
                "Write it like http://HOST:PORT."
            )
        return address

    def _is_direct(self, url: httpx.URL) -> bool:
        entries = self.proxies.get("no", "").replace(",", " ").split()
        if is_loopback(url) or any(_covers(entry, url) for entry in entries):
            return True
        return self.from_system and _system_bypasses(url.host)

    def trusted(self) -> ssl.SSLContext:
        """Those that the user names, or else the system's and the public ones."""
        if self.cert_file:
            try:
                return ssl.create_default_context(cafile=self.cert_file)
            except OSError as error:
                cause = (
                    "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
                )
                raise UsageError(
                    f"SSL_CERT_FILE names {self.cert_file}, which cannot be used ({cause}). Name a "
                    "PEM file, or unset the variable to use the system's trust store."
                ) from None
        if self.cert_dir:
            return ssl.create_default_context(capath=self.cert_dir)
        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_verify_locations(certifi.where())  # a container's store may be empty
        return context

    def distrust(self, error: BaseException) -> str:
        """Cause and remedy, if it was the server's certificate that ended the connection."""
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLCertVerificationError):
            cause = cause.__cause__ or cause.__context__
        if not isinstance(cause, ssl.SSLCertVerificationError):
            return ""
        named = "SSL_CERT_FILE" if self.cert_file else "SSL_CERT_DIR" if self.cert_dir else ""
        store = f"what {named} names" if named else "the system's trust store"
        return (
            f"the server's certificate is not trusted ({cause.verify_message}). If your office "
            f"has a certificate authority of its own, add it to {store}."
        )

    def for_libraries(self, server: str) -> dict[str, str]:
        """Variables for libraries that talk to this server or to loopback alone.

        They fail at their start on any setting that they do not understand, needed or not.
        """
        direct = list(LOOPBACK)
        with suppress(httpx.InvalidURL):
            if server and self._is_direct(url := httpx.URL(server)):
                direct.append(url.host)
        proxies = {f"{scheme}_proxy": _usable(self.proxies.get(scheme, "")) for scheme in _SCHEMES}
        proxies["no_proxy"] = ",".join(direct)
        variables = proxies | {name.upper(): text for name, text in proxies.items()}
        try:
            if self.cert_file:
                self.trusted()
        except UsageError:
            variables["SSL_CERT_FILE"] = certifi.where()
        return variables | {_SAVED: json.dumps(asdict(self))}

    def for_requests(self) -> dict[str, str]:
        """Variables by which the library `requests` finds the user's own settings again."""
        direct = ",".join([*LOOPBACK, *self.proxies.get("no", "").replace(",", " ").split()])
        variables = {"no_proxy": direct, "NO_PROXY": direct}
        if self.from_system:  # with none set, it asks the system
            names = [f"{scheme}_proxy" for scheme in (*_SCHEMES, "no")]
            variables = dict.fromkeys([*names, *map(str.upper, names)], "")
        if authorities := self.cert_file or self.cert_dir:
            variables["REQUESTS_CA_BUNDLE"] = authorities
        return variables


@contextmanager
def with_variables(variables: Mapping[str, str]) -> Iterator[None]:
    """Sets these in the environment for a while."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _system_bypasses(host: str) -> bool:
    """Not by `proxy_bypass`, which would go by the variables that `for_libraries` has set."""
    for name in ("proxy_bypass_registry", "proxy_bypass_macosx_sysconf"):
        if bypasses := getattr(request, name, None):
            return bool(bypasses(host))
    return bool(request.proxy_bypass(host))


def is_loopback(url: httpx.URL) -> bool:
    try:
        return ipaddress.ip_address(url.host).is_loopback
    except ValueError:
        return url.host == "localhost"


def _usable(proxy: str) -> str:
    """As httpx takes it, or nothing. Desktops write socks:// for socks5://."""
    scheme, _, rest = proxy.strip().rpartition("://")
    scheme = {"": "http", "socks": "socks5"}.get(scheme.lower(), scheme.lower())
    try:
        return f"{scheme}://{rest}" if httpx.Proxy(f"{scheme}://{rest}").url.host else ""
    except (ValueError, httpx.InvalidURL):
        return ""


def _covers(entry: str, url: httpx.URL) -> bool:
    """An entry of NO_PROXY is *, a range of addresses, or a host or domain with any port."""
    with suppress(ValueError):
        network = ipaddress.ip_network(entry.replace("]/", "/").strip("[]"), strict=False)
        return ipaddress.ip_address(url.host) in network
    scheme, _, place = entry.lower().rpartition("://")
    host = f"[{url.host}]" if ":" in url.host else url.host
    port = url.port or (443 if url.scheme == "https" else 80)
    names, ending = (f".{host}", f".{host}:{port}"), f".{place.lstrip('*.')}"
    return scheme in ("", "all", url.scheme) and (
        place == "*" or any(name.endswith(ending) for name in names)
    )
