import email.policy
import errno
import ssl
from datetime import UTC, date, datetime, timedelta

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

import fiskal
from tasks.operate import outbox
from tasks.operate.channels import check_secrets, send
from tasks.operate.messages import Message
from tasks.operate.notify import announce, deliver, mark_pending
from tasks.project.operations import Notify, Smtp
from tasks.publish.runs import Run
from tests import operating, projects
from tests.operating import BUDGET, folder_of, settings_of

pytestmark = pytest.mark.xdist_group("prefect")
PASSWORD = "p@ss/word&%41 +#"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    project = operating.small(
        tmp_path_factory.mktemp("notify") / "p", '[project]\nname = "Zürich {{body}}"'
    )
    operating.publish(project)
    return project


@pytest.fixture
def tell(published, tmp_path):
    def with_settings(toml):
        project = projects.copy(published, tmp_path / "p")
        projects.edit(project, "", f"[notify]\n{toml}")
        run = Run(
            folder_of(project), "manual", date.today(), release=f"{BUDGET}-v1", published=True
        )
        announce(run, settings_of(project), None)
        return project

    return with_settings


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


@pytest.fixture
def mailbox(request, authority):
    class Inbox(list):
        barred = ()

        async def handle_RCPT(self, server, session, envelope, address, options):
            if address in self.barred:
                return "550 No such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):
            self.append(envelope)
            return "250 OK"

    def check(server, session, envelope, mechanism, login):
        right = (login.login, login.password) == (b"me@office.test", PASSWORD.encode())
        return AuthResult(success=right, handled=False)

    received = Inbox()
    received.port = operating.free_port()
    options = {"authenticator": check, "auth_require_tls": False, "ready_timeout": 60}
    if security := getattr(request, "param", None):
        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1").configure_cert(tls)
        options[{"starttls": "tls_context", "ssl": "ssl_context"}[security]] = tls
        received.security = security
    controller = Controller(received, "127.0.0.1", received.port, **options)
    controller.start()
    yield received
    controller.stop()


def smtp(mailbox, security="none"):
    return f"""email = ["anna+tax@office.test", "ben@office.test"]
        [notify.smtp]
        host = "127.0.0.1"
        port = {mailbox.port}
        security = "{security}"
        sender = "fiskal@office.test"
        user = "me@office.test"
        password_env = "SMTP_PASSWORD"
        """


@pytest.mark.slow
def test_mail_arrives_even_if_the_webhook_fails(tell, mailbox, webhook, monkeypatch, capfd):
    monkeypatch.setenv("SMTP_PASSWORD", PASSWORD)
    webhook.status = 500
    project = tell(f'webhook = "{webhook.url}"\n{smtp(mailbox)}')

    assert [e.rcpt_tos for e in mailbox] == [["anna+tax@office.test"], ["ben@office.test"]]
    letter = email.message_from_bytes(mailbox[0].content, policy=email.policy.default)
    assert letter["Subject"] == f"Zürich {{{{body}}}}: published {BUDGET}-v1"
    assert mailbox[0].mail_from == "fiskal@office.test" and "mCHF" not in letter.get_content()
    said = capfd.readouterr().err
    assert "The webhook was not sent: status 500" in said and "s3cret" not in said
    assert project.runs()["message"].tolist() == ["The webhook was not sent: status 500."]


@pytest.mark.parametrize(("password", "security"), [("wrong", "none"), (PASSWORD, "starttls")])
def test_no_mail_without_the_login_or_the_encryption(
    tell, mailbox, monkeypatch, capfd, password, security
):
    monkeypatch.setenv("SMTP_PASSWORD", password)
    tell(smtp(mailbox, security))
    said = capfd.readouterr().err
    assert mailbox == [] and "The e-mail was not sent" in said and password not in said


def mail(port, security="none", to="anna@office.test"):
    """What went wrong, or nothing."""
    login = {"user": "me@office.test", "password_env": "SMTP_PASSWORD"}
    server = Smtp(host="127.0.0.1", port=port, security=security, sender="f@office.test", **login)
    return send(Notify(email=[to], smtp=server), to, Message("Subject", "Body"))


def test_an_address_with_an_apostrophe(mailbox, monkeypatch):
    monkeypatch.setenv("SMTP_PASSWORD", PASSWORD)
    assert mail(mailbox.port, to="o'brien@example.ie") == ""
    assert mailbox[0].rcpt_tos == ["o'brien@example.ie"]


@pytest.mark.parametrize("mailbox", ["starttls", "ssl"], indirect=True)
def test_each_fault_of_mail_has_its_own_words(mailbox, authority, monkeypatch, tmp_path):
    operating.own_network(monkeypatch, SMTP_PASSWORD="wrong")
    assert "no connection to 127.0.0.1:" in mail(operating.free_port(), mailbox.security)
    assert "certificate is not trusted" in mail(mailbox.port, mailbox.security)
    authority.cert_pem.write_to_path(tmp_path / "office.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "office.pem"))
    assert "refused the login of me@office.test" in mail(mailbox.port, mailbox.security)
    monkeypatch.setenv("SMTP_PASSWORD", PASSWORD)
    assert mail(mailbox.port, mailbox.security) == "" and len(mailbox) == 1


@pytest.mark.slow
def test_each_apprise_url_gets_a_message_once(tell, webhook, monkeypatch, capfd):
    with operating.listening() as second:
        urls = [listener.url.replace("http", "json") for listener in (webhook, second)]
        monkeypatch.setenv("FISKAL_NOTIFY", ", ".join(urls))
        second.status = 400
        project = tell('apprise_env = "FISKAL_NOTIFY"')
        second.status = 200
        deliver(folder_of(project), settings_of(project).notify)
    assert (len(webhook.messages), len(second.messages)) == (1, 2)
    assert webhook.messages[0]["title"].endswith(f"published {BUDGET}-v1")
    said = capfd.readouterr().err
    assert "URL 2 in FISKAL_NOTIFY (JSON) did not take it" in said and "s3cret" not in said
    assert not any(b"s3cret" in file.read_bytes() for file in project.path.rglob("*.sent"))

    monkeypatch.setenv("FISKAL_NOTIFY", "nothing://s3cret")
    with pytest.raises(fiskal.UsageError, match="URL 1 in FISKAL_NOTIFY is not one"):
        check_secrets(settings_of(project).notify)


def test_figures_go_out_if_asked(tell, webhook, monkeypatch):
    monkeypatch.setenv("HOOK", webhook.url)
    tell('webhook_env = "HOOK"\nfigures = true')
    (message,) = webhook.messages
    assert f"tax {BUDGET}: 8'6" in message["body"]
    assert message["text"] == f"{message['subject']}\n{message['body']}"


@pytest.mark.slow
def test_a_message_is_kept_and_shown_until_it_is_delivered(tell, webhook):
    def row():
        return project.status().set_index("check").loc["notifications"]

    webhook.status = 503
    project = tell(f'webhook = "{webhook.url}"')
    project.run()
    assert not row()["ok"] and "s3cret" not in row()["detail"]
    assert f"published {BUDGET}-v1" in row()["detail"] and "status 503" in row()["detail"]

    webhook.status = 200
    project.run()
    project.run()
    first, refused, delivered = webhook.messages
    assert refused == delivered and project.status()["ok"].all()
    # Each try carries the journal's newest hash, and the run recorded the new [notify] table.
    assert delivered["journal"] == project.log()["hash"].iloc[-1] != first["journal"]
    assert first["text"].split("\nJournal:")[0] == delivered["text"].split("\nJournal:")[0]
    own = project.runs().query("trigger == 'notification'")
    assert own["outcome"].tolist() == ["failed", "unchanged"]


def test_only_those_who_lack_a_message_get_it_again(tell, mailbox, webhook, monkeypatch):
    monkeypatch.setenv("SMTP_PASSWORD", PASSWORD)
    mailbox.barred = ["anna+tax@office.test"]
    project = tell(f'webhook = "{webhook.url}"\n{smtp(mailbox)}')
    mailbox.barred = []
    deliver(folder_of(project), settings_of(project).notify)
    assert [e.rcpt_tos for e in mailbox] == [["ben@office.test"], ["anna+tax@office.test"]]
    assert len(webhook.messages) == 1 and not outbox.waiting(folder_of(project))


def test_a_key_is_told_once(tell, webhook):
    project = tell(f'webhook = "{webhook.url}"')
    folder, notify = folder_of(project), settings_of(project).notify
    for keys in (["a", "b", "a"], ["b", "c"]):
        for key in keys:
            outbox.keep(folder, notify, key, Message(key, ""))
        deliver(folder, notify)
    assert [message["subject"] for message in webhook.messages[1:]] == ["a", "b", "c"]


@pytest.mark.slow
def test_a_release_is_told_although_its_run_ended_first(server, webhook, tmp_path, monkeypatch):
    def cut_off(run):
        raise KeyboardInterrupt

    project = operating.small(tmp_path / "p", f'[notify]\nwebhook = "{webhook.url}"')
    mark_pending(folder_of(project), settings_of(project).notify, "2000-v1")  # never written
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Run, "record_success", cut_off)
        project.run()
    assert len(project.releases()) == 1 and not webhook.messages
    for _ in range(2):
        project.run()
        (message,) = webhook.messages
        assert message["subject"].endswith(f"published {BUDGET}-v1")


def test_the_service_tries_ever_more_rarely_and_a_late_message_says_so(tell, webhook):
    project, now = tell(f'webhook = "{webhook.url}"'), datetime.now(UTC)
    folder, notify = folder_of(project), settings_of(project).notify
    letter = outbox.Letter(key="a", message=Message("a", ""), written=now - timedelta(days=1))
    for minutes, sent in ((14, 0), (15, 1)):
        letter.tried = now - timedelta(minutes=minutes)
        outbox.save(folder, letter)
        deliver(folder, notify, only_due=True)
        assert len(webhook.messages[1:]) == sent
    assert f"{letter.written:%Y-%m-%d %H:%M} UTC" in webhook.messages[1]["body"]


def test_a_full_disk_does_not_hold_a_message_up(tell, webhook, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(outbox, "write_text", full)
    tell(f'webhook = "{webhook.url}"')
    assert len(webhook.messages) == 1


def test_a_release_that_was_neither_told_nor_kept_is_told_later(
    published, webhook, tmp_path, monkeypatch
):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    project = projects.copy(published, tmp_path / "p")
    projects.edit(project, "", f'[notify]\nwebhook = "{webhook.url}"')
    folder, settings = folder_of(project), settings_of(project)
    run = Run(folder, "manual", date.today(), release=f"{BUDGET}-v1", published=True)
    mark_pending(folder, settings.notify, run.release)
    webhook.status = 503
    with monkeypatch.context() as patch:
        patch.setattr(outbox, "write_text", full)
        announce(run, settings, None)
    webhook.status, webhook.messages = 200, []
    announce(Run(folder, "manual", date.today()), settings, None)
    (message,) = webhook.messages
    assert message["subject"].endswith(f"published {BUDGET}-v1")


def test_a_secret_that_is_not_set(tmp_path):
    project = projects.empty(tmp_path / "p", '[notify]\nwebhook_env = "FISKAL_NO_SUCH_HOOK"')
    with pytest.raises(fiskal.UsageError, match="FISKAL_NO_SUCH_HOOK, which is not set"):
        check_secrets(settings_of(project).notify)
