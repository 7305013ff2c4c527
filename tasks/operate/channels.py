"""Sends one message to one recipient. No secret is stored, logged or shown.

A recipient is the webhook, an e-mail address, or one of the Apprise URLs.
"""

import hashlib
import logging
import os
import re
import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formataddr, formatdate, make_msgid
from typing import TYPE_CHECKING

import httpx

from tasks.errors import FiskalError, UsageError
from tasks.network import Network, with_variables
from tasks.operate.messages import Message
from tasks.project.operations import Notify, Smtp

if TYPE_CHECKING:
    from apprise import Apprise

TIMEOUT = 10  # seconds
WEBHOOK = "webhook"
APPRISE = "apprise"
_MAIL_PORTS = {"none": 25, "starttls": 587, "ssl": 465}


def recipients(notify: Notify) -> list[str]:
    names = list(notify.email)
    if notify.webhook or notify.webhook_env:
        names.insert(0, WEBHOOK)
    if notify.apprise_env:  # if it is not set, one recipient keeps the messages until it is
        names += list(_apprise_urls(notify)) or [APPRISE]
    return names


def send(notify: Notify, recipient: str, message: Message) -> str:
    """What went wrong, or nothing."""
    try:
        if recipient == WEBHOOK:
            failure = "The webhook was not sent"
            _post(notify, message)
        elif recipient in notify.email:
            failure = f"The e-mail was not sent to {recipient}"
            assert notify.smtp  # the settings see to that
            _mail(notify.smtp, recipient, message)
        else:
            failure = "The message was not sent through Apprise"
            _through_apprise(notify, recipient, message)
    except FiskalError as error:
        return f"{failure}: {error}"
    except Exception as error:  # a library's text may hold the address or the password
        return f"{failure}: {Network.current().distrust(error) or f'{type(error).__name__}.'}"
    return ""


def check_secrets(notify: Notify) -> None:
    """For a service, which should say so when it starts and not on the day it matters."""
    if notify.webhook_env:
        _secret(notify.webhook_env)
    if notify.smtp and notify.smtp.user:
        _password(notify.smtp)
    if notify.apprise_env:
        _secret(notify.apprise_env)
        for recipient in _apprise_urls(notify):
            _apprise_for(notify, recipient)


def _secret(variable: str) -> str:
    if not (value := os.environ.get(variable, "")).strip():
        raise UsageError(f"[notify] names the environment variable {variable}, which is not set.")
    return value


def _post(notify: Notify, message: Message) -> None:
    """Not through Prefect's block, which cannot be given the system's trust store."""
    url = httpx.URL(notify.webhook or _secret(notify.webhook_env))
    text = f"{message.subject}\n{message.body}"  # the field that chat services show
    fields = {"subject": message.subject, "body": message.body, "text": text}
    fields["journal"] = message.journal
    with Network.current().client(url, TIMEOUT) as client:
        answer = client.post(url, json=fields)
    if not answer.is_success:
        raise FiskalError(f"status {answer.status_code}.")


def _mail(smtp: Smtp, recipient: str, message: Message) -> None:
    """Not through Apprise, which rewrites addresses and does not tell why it failed."""
    mail = EmailMessage()
    mail["From"], mail["To"] = formataddr(("fiskal", smtp.sender)), recipient
    mail["Subject"], mail["Date"] = message.subject, formatdate()
    mail["Message-ID"] = make_msgid(domain=smtp.sender.rpartition("@")[2])
    mail.set_content(message.body, cte="quoted-printable")
    port = smtp.port or _MAIL_PORTS[smtp.security]
    try:
        if smtp.security == "ssl":
            trusted = Network.current().trusted()
            server: smtplib.SMTP = smtplib.SMTP_SSL(
                smtp.host, port, timeout=TIMEOUT, context=trusted
            )
        else:
            server = smtplib.SMTP(smtp.host, port, timeout=TIMEOUT)
        with closing(server):
            if smtp.security == "starttls":
                server.starttls(context=Network.current().trusted())
            if smtp.user:
                server.login(smtp.user, _password(smtp))
            server.send_message(mail, smtp.sender, [recipient])
            with suppress(OSError):  # the mail is taken, and must not be sent again
                server.quit()
    except OSError as error:  # smtplib's and ssl's errors are of this kind too
        raise FiskalError(_mail_fault(error, smtp, f"{smtp.host}:{port}")) from None


def _mail_fault(error: OSError, smtp: Smtp, server: str) -> str:
    if distrust := Network.current().distrust(error):
        return distrust
    match error:
        case smtplib.SMTPAuthenticationError():
            return (
                f"{server} refused the login of {smtp.user} ({error.smtp_code}). Check `user` and "
                f"the password in {smtp.password_env}. If it takes no passwords, use `apprise_env`."
            )
        case smtplib.SMTPRecipientsRefused():
            ((code, _),) = error.recipients.values()
            return f"{server} refused this address ({code}). Check `email` under [notify]."
        case smtplib.SMTPSenderRefused():
            return f"{server} refused the sender ({error.smtp_code}). Check `sender` and `user`."
        case smtplib.SMTPNotSupportedError():
            return f"{server} says: {error} Check `security` and `user` under [notify.smtp]."
        case smtplib.SMTPResponseException():
            return f"{server} did not take it ({error.smtp_code}). See that server's log."
        case ssl.SSLError() | smtplib.SMTPServerDisconnected():
            return f'{server} broke off or fell silent. Check that "{smtp.security}" suits `port`.'
        case smtplib.SMTPException():
            return f"{server} offers no login that fiskal knows. Use `apprise_env`."
    cause = error.strerror or "timed out"
    return f"no connection to {server} ({cause}). Check `host` and `port` under [notify.smtp]."


def _password(smtp: Smtp) -> str:
    if not (password := _secret(smtp.password_env)).isascii():
        raise UsageError(f"{smtp.password_env}: the mail library takes only ASCII passwords.")
    return password


def _apprise_urls(notify: Notify) -> dict[str, str]:
    """By their names as recipients. The outbox stores those, so they are hashes."""
    text = os.environ.get(notify.apprise_env, "").strip()
    urls = filter(None, re.split(r"[\s,]+(?=[\w+]+://)", text))
    return {f"{APPRISE} {hashlib.sha256(url.encode()).hexdigest()[:8]}": url for url in urls}


def _apprise_for(notify: Notify, recipient: str) -> "Apprise":
    from apprise import Apprise

    logging.getLogger("apprise").disabled = True  # it would log the URL
    _secret(notify.apprise_env)
    urls, apprise = _apprise_urls(notify), Apprise()
    if not apprise.add(urls[recipient]):
        raise UsageError(
            f"URL {list(urls).index(recipient) + 1} in {notify.apprise_env} is not one that "
            "Apprise knows. Check it with `apprise --dry-run -vv URL`."
        )
    return apprise


def _through_apprise(notify: Notify, recipient: str, message: Message) -> None:
    apprise = _apprise_for(notify, recipient)
    with with_variables(Network.current().for_requests()):
        is_sent = apprise.notify(message.body, message.subject, body_format="text")
    if not is_sent:
        number = list(_apprise_urls(notify)).index(recipient) + 1
        raise FiskalError(
            f"URL {number} in {notify.apprise_env} ({apprise[0].service_name}) did not take it. "
            "`apprise -vv -b test URL` shows why."
        )
