"""Proxies and certificate authorities of our own. Every connection ends on loopback."""

import ssl
import sys

import httpx
import pytest
import trustme

from deployments.environment import prefect_environment
from tasks.errors import UsageError
from tasks.ingest.fetch import fetch_sources, sources
from tasks.network import Network
from tasks.operate.channels import send
from tasks.operate.login import answers
from tasks.operate.messages import Message
from tasks.project.folder import Folder
from tasks.project.operations import Notify
from tasks.project.settings import Settings
from tests.operating import own_network
from tests.tasks.ingest.loopback import Answer, Socks, serving
from tests.tasks.ingest.readable import TODAY

HOST = "data.office.test"  # only ever named to a proxy


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


@pytest.fixture
def pem(authority, tmp_path):
    authority.cert_pem.write_to_path(tmp_path / "office.pem")
    return tmp_path / "office.pem"


@pytest.fixture
def site(authority):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(HOST, "127.0.0.1").configure_cert(tls)
    with serving(tls) as server:
        server.answers["/file"] = [Answer(b"series,period,value\na,2024,7\n")]
        yield server


@pytest.fixture
def proxy(site):
    with serving() as server:
        server.behind = site
        yield server


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "sleep", lambda seconds: None)

    def with_variables(url, **variables):
        own_network(monkeypatch, **variables)
        settings = Settings(source={"s": {"url": f"{url}/file"}})
        with prefect_environment(Folder(tmp_path)):  # as in the service
            return fetch_sources(Folder(tmp_path), settings, TODAY)[0].message

    return with_variables


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the store is no file")
def test_an_authority_in_the_systems_store(site, proxy, pem, fetch, monkeypatch):
    def posted():
        return send(Notify(webhook=f"{site.url}/file"), "webhook", Message("", ""))

    for said in (fetch(f"https://{HOST}", HTTPS_PROXY=proxy.url), posted()):
        assert "not trusted" in said and "add it to the system's trust store" in said

    nowhere = ssl.get_default_verify_paths()._replace(cafile=None, capath=None)
    monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: nowhere)
    monkeypatch.setattr("truststore._openssl._CA_FILE_CANDIDATES", [str(pem)])
    assert "in the inbox" in fetch(f"https://{HOST}", HTTPS_PROXY=proxy.url)
    assert posted() == ""


def test_a_wrong_certificate_file_is_named_where_it_matters(site, proxy, fetch, tmp_path):
    (tmp_path / "text.pem").write_text("no certificate")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    for name, cause in [
        ("absent", "No such file"),
        ("text", "no certif"),
        ("other", "not trusted"),
    ]:
        said = fetch(site.url, SSL_CERT_FILE=tmp_path / f"{name}.pem")
        assert "SSL_CERT_FILE" in said and cause in said
    proxy.answers = site.answers  # here it is a plain server
    assert "in the inbox" in fetch(proxy.url, SSL_CERT_FILE=tmp_path / "absent.pem")


def test_a_prefect_server_with_an_unknown_authority(site, pem, monkeypatch):
    site.answers["/api/health"] = [Answer(b"true")]
    own_network(monkeypatch)
    with pytest.raises(UsageError, match="PREFECT_API_SSL_CERT_FILE"):
        answers(f"{site.url}/api")
    own_network(monkeypatch, PREFECT_API_SSL_CERT_FILE=pem)
    assert answers(f"{site.url}/api")


@pytest.mark.parametrize(
    ("refusals", "tries", "words"),
    [([503, 502], 3, "in the inbox"), ([503] * 9, 3, "Gave up"), ([407], 1, "address and login")],
)
def test_only_a_passing_refusal_of_a_proxy_is_retried(proxy, pem, fetch, refusals, tries, words):
    proxy.refusals = list(refusals)
    variables = {"HTTPS_PROXY": proxy.url, "NO_PROXY": "fd00::/8", "SSL_CERT_FILE": pem}
    assert words in fetch(f"https://{HOST}", **variables)
    assert len(proxy.requests) == tries


def test_a_socks_proxy(site, pem, fetch):
    with serving(handler=Socks) as socks:
        socks.behind, address = site, socks.url.replace("http://", "{}://")
        said = [
            fetch(f"https://{HOST}", ALL_PROXY=address.format(scheme), SSL_CERT_FILE=pem)
            for scheme in ("socks", "socks5h", "socks4")
        ]
    assert socks.requests == [HOST, HOST]
    assert "in the inbox" in said[0] and "ALL_PROXY is not the address" in said[2]


@pytest.mark.parametrize(
    ("exceptions", "direct", "proxied"),
    [
        ("fd00::/8", "https://[fd00::1]", "https://[2001:db8::1]"),
        ("[fd00::1]:8443", "https://[fd00::1]:8443", "https://[fd00::1]"),
        ("a.test, 192.0.2.0/25", "https://192.0.2.7", "https://192.0.2.200"),
        ("office.test", "https://data.office.test", "https://backoffice.test"),
        ("*.Office.test", "https://data.office.test", "https://other.test"),
        ("office.test:443", "https://office.test", "https://office.test:8443"),
        ("http://office.test", "http://office.test", "https://office.test"),
    ],
)
def test_the_exceptions_from_a_proxy(exceptions, direct, proxied):
    network = Network({"all": "proxy.test:3128", "no": exceptions}, "", "")
    found = [network.proxy_for(httpx.URL(url)) for url in (direct, proxied)]
    assert found == ["", "http://proxy.test:3128"]


def test_the_bypass_list_of_the_systems_proxy(monkeypatch, tmp_path):
    """As on Windows, where Python reads the proxy and its exceptions from the registry."""
    own_network(monkeypatch)
    monkeypatch.setattr("urllib.request.getproxies", lambda: {"https": "http://proxy.test:3128"})
    listed = {"data.office.test"}.__contains__
    monkeypatch.setattr("urllib.request.proxy_bypass_registry", listed, raising=False)
    with prefect_environment(Folder(tmp_path)):
        hosts = (HOST, "other.test")
        proxies = [Network.current().proxy_for(httpx.URL(f"https://{host}")) for host in hosts]
    assert proxies == ["", "http://proxy.test:3128"]


@pytest.mark.parametrize("server", ["http://[fd00::1]:4200/api", "http://prefect.test/api"])
def test_libraries_get_settings_that_they_understand(server, monkeypatch):
    proxies = {"all": "socks4://proxy.test", "http": "proxy.test", "no": "fd00::/8,*"}
    network = Network(proxies, "absent.pem", "")
    own_network(monkeypatch, **network.for_libraries(server))
    httpx.Client().close()
    assert httpx.URL(server).host in network.for_libraries(server)["no_proxy"]
    assert Network.current() == network
